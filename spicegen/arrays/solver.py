"""The reference for arrays that do not lump: each part's curve is tabulated, and the tables are added up the tree."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from spicegen.arrays.device import Device
from spicegen.arrays.network import Part, elements
from spicegen.circuit.diode import Diode, DiodeParameters, junction_current, key_points
from spicegen.circuit.physics import Array
from spicegen.circuit.polyline import Polyline, in_parallel, in_series
from spicegen.circuit.scaling import scale_by

_REACH = 1e4  # each table runs to this many times the greatest photocurrent, both ways
_DIMMEST = 1e-4  # of the reference current: the tables are scaled to no less, and in the dark to all of it
# Reverse voltages as multiples of nVth. The long steps only keep rounding errors small.
_REVERSE_STEPS = -np.array([1e8, 1e6, 1e4, 1e2, 10, 5, 3, 2, 1.5, 1, 0.5, 0.25])


class NetworkSolver:
    """The curve of a tree at one irradiance and temperature, and what each of its cells does at any point of it."""

    def __init__(self, device: Device, network: Part, irradiance: float, temperature: float) -> None:
        self._device, self._network, self._rectifiers = device, network, device.rectifiers
        self._cells = [element for element in elements(network) if element.part.kind == "cell"]
        self._rows = {part: row for row, part in enumerate(dict.fromkeys(element.part for element in self._cells))}
        light, warming = np.array([(part.light, part.warming) for part in self._rows]).T
        self._parameters = scale_by(device.model.at(irradiance * light, temperature + warming), *device.cell_share)
        nominal = device.model.current * device.cell_share[1]
        self._brightest = max(float(np.max(self._parameters.photocurrent)) or nominal, _DIMMEST * nominal)
        # Of the greatest photocurrent. Few kinds of cell leave time for more.
        self.tolerance = 2e-7 if len(self._rows) <= 2 else 2e-6 if len(self._rows) <= 40 else 1e-5
        self._loads = _loads(self.tolerance) * self._brightest
        parameters = self._parameters
        columns = [parameters.photocurrent, parameters.resistance_series, parameters.resistance_shunt]
        self._table = np.array(np.broadcast_arrays(*columns, *(v for diode in parameters.diodes for v in diode))).T
        self._solved: dict[Part, tuple[Polyline, float]] = {}
        self.curve = self._solve(network)[0]

    def unmatched_power(self) -> float:
        """What the cells would give if each ran at its own maximum, in W."""
        each = key_points(self._parameters).p_mp
        return float(sum(each[self._rows[cell.part]] * cell.series * cell.parallel for cell in self._cells))

    def reversed_cells(self, voltage: float) -> Iterator[tuple[Part, float, float]]:
        """Each kind of cell that is driven past its photocurrent at this voltage of the array, with its V and A."""

        def descend(group: Part, volts: float, amperes: float) -> Iterator[tuple[Part, float, float]]:
            for member, _ in group.members:
                if member.members:
                    curve = self._solved[member][0]
                    if group.kind == "series":
                        yield from descend(member, float(curve.voltage_at(amperes)), amperes)
                    else:
                        yield from descend(member, volts, float(curve.current_at(volts)))
                elif member.kind == "cell" and amperes > self._table[self._rows[member], 0]:
                    yield member, float(self._cell(member).voltage_at(amperes)), amperes

        return descend(self._network, voltage, float(self.curve.current_at(voltage)))

    def _solve(self, part: Part) -> tuple[Polyline, float]:
        """A part's curve, and the number of cells that it has side by side."""
        if part.kind == "cell":
            return self._cell(part), 1.0
        if part not in self._solved:
            self._solved[part] = self._combined(part) if part.members else (self._lead(part.kind), 0.0)
        return self._solved[part]

    def _combined(self, group: Part) -> tuple[Polyline, float]:
        members = [(*self._solve(member), repeats) for member, repeats in group.members]
        allowed = self.tolerance * self._brightest / 2
        if group.kind == "series":
            width = max(width for _, width, _ in members)
            curves = [Polyline(curve.voltage * repeats, curve.current) for curve, _, repeats in members]
            return in_series(curves, allowed * width), width
        width = sum(width * repeats for _, width, repeats in members)
        curves = [Polyline(curve.voltage, curve.current * repeats) for curve, _, repeats in members]
        return in_parallel(curves, allowed * width / len(members)), width

    def _cell(self, part: Part) -> Polyline:
        """Along the junction's voltage, both the current and the terminal voltage are explicit."""
        light, series, shunt, *diodes = self._table[self._rows[part]].tolist()
        shunt = min(shunt, 1e9 * diodes[1] / self._brightest)
        cell = DiodeParameters(light, diodes[0], series, shunt, diodes[1], Diode(*diodes[2:]) if diodes[2:] else None)
        forward = [scale * np.log1p(self._loads / saturation) for saturation, scale in cell.diodes]
        reverse, end = _REVERSE_STEPS * diodes[1], -_REACH * self._brightest * shunt
        breakdown = self._rectifiers.get("breakdown")
        if breakdown:
            forward.append(-breakdown.nVth * np.log1p(self._loads / breakdown.saturation_current))
            end = max(end, forward[-1][-1])
        junction = np.concatenate([[end], reverse, *forward])
        junction = junction[(junction >= end) & (junction <= min(run[-1] for run in forward[: len(cell.diodes)]))]
        if len(forward) > 1:
            junction = np.unique(junction)
        current = junction_current(cell, junction)[0]
        if breakdown:
            current = current + breakdown.saturation_current * np.expm1(-junction / breakdown.nVth)
        return Polyline(junction - current * series, current)

    def _lead(self, kind: str) -> Polyline:
        """A cable, or a diode that conducts in the direction in which the cells drive their current."""
        width = self._device.structure.cells_in_parallel
        if kind == "cable":
            current = np.array([_REACH, 0.0, -_REACH]) * self._brightest * width
            return Polyline(-current * self._device.wiring.cable_resistance, current)
        saturation, scale = self._rectifiers[kind]
        junction = scale * np.concatenate([_REVERSE_STEPS, np.log1p(self._loads * width / saturation)])[::-1]
        # The trace of conductance keeps the current strictly monotonic where the diode blocks.
        current = saturation * (np.expm1(junction / scale) + 1e-9 * junction / scale)
        return Polyline(-junction, current)


@cache
def _loads(tolerance: float) -> Array:
    """Currents through an exponential, in units of the photocurrent, between which a chord errs by the tolerance.

    That takes even steps in the current's square root. Beyond the photocurrent, where Rs takes over, they widen.
    """
    step, knee = np.sqrt(2 * tolerance), 1.2
    even = np.arange(0.0, knee, step)
    widening = knee / np.sqrt(1 - np.arange(0.0, 1.0, 2 * step / knee))
    far = np.geomspace(widening[-1], max(np.sqrt(_REACH), 2 * widening[-1]), 12)[1:]
    return np.concatenate([even, widening, far]) ** 2
