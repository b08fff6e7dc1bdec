"""Rewrite the table in docs/methods.md that sets each paper's figures beside ours, and measure equation 12's error."""

import re
from pathlib import Path

import numpy as np

import spicegen
from tests.support import ngspice, papers
from tests.support.by_hand import cell_by_cell

_KEYS = {
    "Iph": "photocurrent",
    "I0": "saturation_current",
    "Rs": "resistance_series",
    "Rsh": "resistance_shunt",
    "n": "ideality",
}


def _row(method, name, symbols, theirs, ours):
    cells = (", ".join(f"{value:.4g}" for value in values) if values else "no solution" for values in (theirs, ours))
    return f"| {method} | {name} | {', '.join(symbols)} | {' | '.join(cells)} |"


def _extracted(method, name, symbols, printed):
    try:
        found = spicegen.parameter_summary(spicegen.build(name, method=method))
    except spicegen.ExtractionError:
        return _row(method, name, symbols, printed, None)
    return _row(method, name, symbols, printed, [found[_KEYS[symbol]] for symbol in symbols])


def table():
    rows = ["| Method | Module | Quantities | The paper's | Ours |", "|---|---|---|---|---|"]
    rows += [_extracted("cubas", name, ("Iph", "Rs", "Rsh", "I0"), printed) for name, printed in papers.CUBAS.items()]
    rows += [_extracted(method, name, ("n", "I0", "Rs", "Rsh"), row) for (name, method), row in papers.ACCARINO.items()]
    rows += [_extracted("feng", name, ("Rs", "Rsh", "n"), printed) for name, printed in papers.FENG.items()]
    rows += [_extracted("andonov", name, ("Rs", "Rsh"), printed) for name, printed in papers.ANDONOV_PRINTED.items()]
    for array, expected in papers.BOURDOUCEN.items():
        device = spicegen.build("poly_cell", cell=True, array=array)
        points, lumped = spicegen.curve(device).key_points, device.lumped_parameters()
        ours = points.i_sc, points.v_oc, points.p_mp, lumped.resistance_series, lumped.resistance_shunt
        rows.append(_row("Bourdoucen", f"poly_cell {array}", ("Isc", "Voc", "Pmp", "Rs", "Rsh"), expected, ours))
    return "\n".join(rows) + "\n"


def lumping_error(spread, cross_tied, panels=20):
    """The worst errors of Pmp and of the current, over seeded 6 x 12 panels whose resistances scatter evenly."""
    cell, rng, errors = spicegen.build("poly_cell").unit_parameters(), np.random.default_rng(0), []
    for _ in range(panels):
        series, shunt = (value * rng.uniform(1 - spread, 1 + spread, (6, 12)) for value in (0.025, 200))
        voltage, wired = ngspice.sweep(
            cell_by_cell(cell, series, shunt, cross_tied), "", 3.28, 400, ".options reltol=1e-6"
        )
        lumped = spicegen.current_at(spicegen.scale_unequal(cell, series, shunt), voltage)
        errors.append(((voltage * lumped).max() / (voltage * wired).max() - 1, np.abs(lumped - wired).max() / wired[0]))
    return np.abs(errors).max(axis=0)


if __name__ == "__main__":
    page = Path("docs/methods.md")
    text = re.sub(
        r"(?<=<!-- table -->\n).*?(?=<!-- end -->)", table(), page.read_text(encoding="utf-8"), flags=re.DOTALL
    )
    spicegen.write_files({page: text})
    for scatter in (0.1, 0.4, 0.8):
        for tied in (True, False):
            power, current = lumping_error(scatter, tied)
            print(f"+/-{scatter:.0%}, {'tied' if tied else 'strings'}: Pmp {power:.2%}, current {current:.2%} of Isc")
