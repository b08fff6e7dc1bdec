"""Polynomial fits over temperature that broadcast: the last axis runs over the temperatures."""

import numpy as np

from spicegen.circuit.physics import VOLTS_PER_KELVIN, ZERO_CELSIUS, Array, Values
from spicegen.model import Junction, Polynomial, evaluate

# A law that is physics rather than a fit to a datasheet is carried this far, in °C.
WIDE_RANGE = (-60.0, 150.0)


def nodes(low: Values, high: Values, count: int = 7) -> Array:
    """Chebyshev's extrema: a fit on them errs about evenly over the whole range."""
    return low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, count))) / 2


def fit_through(x: Array, y: Array, origin: Values, tolerance: Values, degree: int = 3) -> Polynomial:
    """Least squares through (0, origin), with terms left at zero where a lower degree is within the tolerance.

    Each term that is left out saves the simulator work at every step.
    """
    x, y = np.broadcast_arrays(x, y)
    unit = np.abs(x).max(axis=-1, keepdims=True)
    basis = np.stack([(x / unit) ** power for power in range(1, degree + 1)], axis=-2)
    normal = (basis[..., :, None, :] * basis[..., None, :, :]).sum(axis=-1)
    moments = (basis * (y - origin)[..., None, :]).sum(axis=-1, keepdims=True)
    best: list[Array] = []
    for size in range(degree, 0, -1):
        solved = np.linalg.solve(normal[..., :size, :size], moments[..., :size, :])
        terms = [solved[..., k, :] / unit ** (k + 1) if k < size else 0 * unit for k in range(degree)]
        enough = np.abs(evaluate((origin, *terms), x) - y).max(axis=-1, keepdims=True) <= tolerance
        best = [np.where(enough, term, kept) for term, kept in zip(terms, best or terms, strict=True)]
    return (origin + 0 * unit, *best)


def floats(polynomial: Polynomial) -> Polynomial:
    """One module's polynomial as plain numbers, without its trailing zeros."""
    return trimmed([np.asarray(term).item() for term in polynomial])


def trimmed(terms: list[float]) -> Polynomial:
    """Without trailing zeros. A polynomial that is zero throughout becomes empty."""
    while terms and terms[-1] == 0:
        terms.pop()
    return tuple(terms)


def wide_range(reference: float) -> tuple[float, float]:
    """WIDE_RANGE, widened to the reference temperature."""
    return min(WIDE_RANGE[0], reference), max(WIDE_RANGE[1], reference)


def band_gap_junction(
    saturation: float, scale: float, *, current: float, celsius: float, band_gap: float, order: float = 1.0
) -> Junction:
    """A diode with I0 ∝ (T³ exp(-Eg/kT))^(1/order) and a constant ideality. Order 2 is a recombination diode."""
    reference = celsius + ZERO_CELSIUS
    kelvin = nodes(*wide_range(celsius), count=13) + ZERO_CELSIUS
    growth = (3 * np.log(kelvin / reference) - band_gap / VOLTS_PER_KELVIN * (1 / kelvin - 1 / reference)) / order
    depth = np.log(current / saturation)
    knee = fit_through(kelvin - reference, scale * kelvin / reference * (depth - growth), scale * depth, 0.0, 5)
    return Junction((scale, scale / reference), floats(knee))
