"""Circuits wired part by part, the way a user would without spicegen's lumping."""

import numpy as np

THERMAL_VOLTAGE = 8.617333262e-5 * 298.15


def cell_by_cell(cell, series, shunt, cross_tied):
    """A panel between out and 0 from one cell's parameters, with tables of Rs and Rsh by row and column."""
    lines = [
        f".model d{k} D(IS={float(diode.saturation_current)} N={float(diode.nNsVth) / THERMAL_VOLTAGE} TNOM=25)"
        for k, diode in enumerate(cell.diodes)
    ]

    def node(row, column):
        return "0" if row == 0 else "out" if row == len(series) else f"n{row}" if cross_tied else f"n{row}_{column}"

    for (row, column), resistance in np.ndenumerate(series):
        at, low = f"{row}_{column}", node(row, column)
        lines += [f"I{at} {low} j{at} {float(cell.photocurrent)}", f"Rp{at} j{at} {low} {shunt[row][column]}"]
        lines += [f"D{k}_{at} j{at} {low} d{k} temp=25" for k in range(len(cell.diodes))]
        lines.append(f"Rs{at} j{at} {node(row + 1, column)} {resistance}")
    return "\n".join(lines)
