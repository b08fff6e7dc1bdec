"""Readers for the third-party data in the folder that SPICEGEN_REFERENCE_DATA names. They do not use spicegen's."""

import csv
import json
import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

import spicegen

TECHNOLOGY_BY_PREFIX = {"xSi": "mono-si", "mSi": "multi-si", "HIT": "hjt", "CdT": "cdte", "CIG": "cigs", "aSi": "a-si"}
FITTED = ("photocurrent", "saturation_current", "resistance_series", "resistance_shunt", "ideality")


def folder():
    """None where the variable is unset."""
    setting = os.environ.get("SPICEGEN_REFERENCE_DATA")
    return Path(setting).absolute() if setting else None


def mpert_modules():
    """Each module's datasheet from its STC row and coefficients alone, and all its rows."""
    for path in sorted((folder() / "mpert").glob("*.txt")):
        text = path.read_text(encoding="utf-8-sig")
        stated = dict(re.findall(r"^ +(\w+): (\S+)$", text, re.MULTILINE))
        keys = ("irradiance", "temperature", "i_sc", "v_oc", "i_mp", "v_mp", "p_mp")
        table = csv.DictReader(text[text.index("seqno,date") :].splitlines())
        rows = [spicegen.Point(*(float(row[key]) for key in keys)) for row in table]
        stc = next(row for row in rows if (row.irradiance, row.temperature) == (1000, 25))
        sheet = spicegen.Datasheet(
            name=path.stem,
            technology=TECHNOLOGY_BY_PREFIX[path.stem[:3]],
            cells_in_series=int(stated["Cells_in_Series"]),
            **{key: getattr(stc, key) for key in keys[2:6]},
            alpha_isc=spicegen.Coefficient(float(stated["alpha_sc"])),
            beta_voc=spicegen.Coefficient(float(stated["beta_oc"])),
            gamma_pmp=spicegen.Coefficient(float(stated["gamma_mp"])),
        )
        yield sheet, rows


def is_crystalline(sheet):
    return sheet.technology in ("mono-si", "multi-si", "hjt")


def power_errors(sheet, rows, given=()):
    """The relative error of Pmp in each row, for a model that knows the `given` rows."""
    model = spicegen.extract(replace(sheet, points=tuple(given))).model
    return np.array([model.key_points(row.irradiance, row.temperature).p_mp / row.p_mp - 1 for row in rows])


def low_light_row(rows):
    return [row for row in rows if (row.irradiance, row.temperature) == (200, 25)]


def left_out_errors(sheet, rows):
    """The error in each row but the reference, for a model that knows all the others."""
    further = [row for row in rows if (row.irradiance, row.temperature) != (1000, 25)]
    return np.array(
        [power_errors(sheet, [row], [other for other in further if other is not row])[0] for row in further]
    )


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def ivcurves(case):
    """A case's curves, and the true parameters: one set for each curve, or one for all."""
    document = json.loads((folder() / "ivcurves" / f"case{case}.json").read_text())
    curves = [
        spicegen.MeasuredCurve(np.array(curve["Voltages"], dtype=float), np.array(curve["Currents"], dtype=float))
        for curve in document["IV Curves"]
    ]
    table = csv.DictReader((folder() / "ivcurves" / f"case{case}.csv").read_text().splitlines())
    return curves, [{key: float(row["n" if key == "ideality" else key]) for key in FITTED} for row in table]


def fit_score(curves, truth):
    """The summed relative error of the five parameters."""
    fit = spicegen.fit_curves(curves, cells=72, temperature=25, irradiance=1000)
    return sum(abs(fit.parameters[key] / truth[key] - 1) for key in FITTED)
