"""Seeded shaded arrays of real modules, and whether ngspice solves them without help."""

import numpy as np

import spicegen
from tests.support import ngspice


def random_array(seed):
    """Up to 12 x 5 modules, with dark, dim and hot modules, substrings and cells, and any of the wiring options."""
    rng, catalog = np.random.default_rng(seed), spicegen.load_catalog()
    extraction = spicegen.extract(catalog.datasheet(int(rng.integers(len(catalog.entries)))))
    layout = spicegen.Layout(int(rng.integers(1, 13)), int(rng.integers(1, 6)))
    structure = spicegen.assemble(extraction, shading=[]).structure

    def position(count):
        return int(rng.integers(1, count + 1))

    rows = {}
    for _ in range(position(2 * layout.series * layout.parallel)):
        level = rng.integers(3)
        substring = position(structure.substrings) if level == 1 else None
        cell = position(structure.cells_in_series * structure.cells_in_parallel) if level == 2 else None
        string, module = position(layout.parallel), position(layout.series)
        irradiance = 0.0 if rng.random() < 0.25 else float(rng.uniform(0, 1100))
        temperature = float(rng.uniform(-10, 75)) if rng.random() < 0.5 else None
        rows[string, module, substring, cell] = spicegen.Shade(string, module, irradiance, temperature, substring, cell)
    wiring = spicegen.Wiring(
        bypass=0 if rng.random() < 0.1 else None,
        blocking_drop=0.5 if rng.random() < 0.3 else None,
        cable_resistance=0.1 if rng.random() < 0.3 else 0.0,
        cross_tied=bool(rng.random() < 0.3),
        breakdown=15.0 if rng.random() < 0.4 else None,
    )
    return spicegen.assemble(extraction, array=layout, shading=list(rows.values()), wiring=wiring)


def default_option_error(device):
    """Sweep both twins, then solve them cold at open circuit and on a resistor. Raises if ngspice needs help.

    Returns the sweeps' greatest distance from the reference, as a fraction of the unshaded Isc.
    """
    library, reference, worst = spicegen.netlist(device), spicegen.curve(device), 0.0
    points = reference.key_points
    for twin in ("static", "live"):
        placed = ngspice.instance(device.name, twin)
        voltage, current = ngspice.sweep(library, placed, points.v_oc or 30.0, 100)
        worst = max(worst, np.abs(current - reference.current_at(voltage)).max())
        for load in ("", f"Rload out 0 {(points.v_mp or 1) / (points.i_mp or 1)}"):
            ngspice.run(library, placed, load, ".op")
    return worst / (device.ratings.i_sc * device.layout.parallel)
