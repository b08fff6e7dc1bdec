"""Schematic symbols for LTspice and KiCad, and a bench for LTspice."""

import re

from spicegen.arrays.curves import curve
from spicegen.arrays.device import Device
from spicegen.errors import InputError
from spicegen.export.netlist import subcircuits
from spicegen.export.rendering import render


def symbols(device: Device, library_file: str | None = None) -> dict[str, str]:
    """By file name: an .asy for each subcircuit, an .asc bench and a .kicad_sym, all to be kept beside the .lib."""
    library_file = library_file or f"{device.name}.lib"
    if not re.fullmatch(r"[A-Za-z0-9_][A-Za-z0-9_.+-]*", library_file):
        raise InputError(
            f"Symbols cannot refer to the file {library_file!r}, since LTspice and KiCad would misread its name. "
            "Keep to letters, digits and _ . + -"
        )
    offered = subcircuits(device)
    context = {"device": device, "library_file": library_file}
    files = {f"{each.name}.asy": render("symbol.asy.j2", subcircuit=each, **context) for each in offered}
    v_oc = curve(device).key_points.v_oc or device.layout.series * device.ratings.v_oc * device.unit_share[0]
    # Not under the symbol's own name, where LTspice would take it for the symbol's inner schematic.
    files[f"{device.name}_bench.asc"] = render("bench.asc.j2", v_oc=v_oc, **context)
    files[f"{device.name}.kicad_sym"] = render("symbols.kicad_sym.j2", subcircuits=offered, **context)
    return files
