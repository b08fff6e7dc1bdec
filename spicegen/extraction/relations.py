"""Relations between a datasheet's points and the five parameters. `scale` is n*Ns*kT/q throughout."""

from typing import Any, Protocol

import numpy as np

from spicegen.circuit.diode import DiodeParameters
from spicegen.circuit.physics import VOLTS_PER_KELVIN, ZERO_CELSIUS, Array, Values
from spicegen.circuit.roots import find_root


class FourValues(Protocol):
    """Anything with a datasheet's four electrical values."""

    @property
    def i_sc(self) -> Any: ...
    @property
    def v_oc(self) -> Any: ...
    @property
    def i_mp(self) -> Any: ...
    @property
    def v_mp(self) -> Any: ...


def shunt_through_peak(points: FourValues, series: Values, scale: Values) -> Array:
    """The Rsh that leads the curve through (Vmp, Imp), with the diode neglected at short circuit."""
    peak = points.v_mp + points.i_mp * series
    share = np.exp((peak - points.v_oc) / scale)
    drop = points.i_sc * series
    return (peak - drop - (points.v_oc - drop) * share) / (points.i_sc - points.i_mp - points.i_sc * share)


def through_ends(i_sc: Values, v_oc: Values, series: Values, shunt: Values, scale: Values) -> DiodeParameters:
    """Iph and I0 from Isc and Voc as the papers take them, with the diode neglected at short circuit."""
    saturation = (i_sc - (v_oc - i_sc * series) / shunt) * np.exp(-v_oc / scale)
    return DiodeParameters(i_sc * (1 + series / shunt), saturation, series, shunt, scale)


def curve_slope(parameters: DiodeParameters, voltage: Values, current: Values) -> Array:
    """dI/dV at a point of the curve."""
    series, scale = parameters.resistance_series, parameters.nNsVth
    diode = parameters.saturation_current / scale * np.exp((voltage + current * series) / scale)
    conductance = diode + 1 / parameters.resistance_shunt
    return -conductance / (1 + series * conductance)


def scale_from_coefficients(v_oc: Values, alpha: Values, beta: Values, celsius: Values, band_gap: Values) -> Any:
    """n*Ns*kT/q from the relative coefficients of Isc and Voc (Accarino et al.). The cell count cancels."""
    kelvin = celsius + ZERO_CELSIUS
    return v_oc * (beta - 1 / kelvin) / (alpha - 3 / kelvin - band_gap / (VOLTS_PER_KELVIN * kelvin**2))


def exactly_through_ends(i_sc: Values, v_oc: Values, series: Values, shunt: Values, scale: Values) -> DiodeParameters:
    """Iph and I0 from Isc and Voc with nothing neglected. `shunt` is a conductance here."""
    span = np.maximum(v_oc - i_sc * series, 1e-3 * v_oc)
    at_open_circuit = np.maximum(i_sc - span * shunt, 1e-6 * i_sc) / -np.expm1(-span / scale)
    saturation = at_open_circuit * np.exp(-v_oc / scale)
    with np.errstate(divide="ignore"):
        resistance = 1 / np.asarray(shunt)
    return DiodeParameters(at_open_circuit - saturation + v_oc * shunt, saturation, series, resistance, scale)


def exact_resistances(points: FourValues, scale: Values) -> tuple[Array, Array]:
    """Rs and 1/Rsh with which the curve meets all three points and peaks at the middle one."""
    limit = (points.v_oc - points.v_mp) / points.i_mp
    series = find_root(lambda series: _shunt_and_peak_error(points, series, scale)[1], 0 * limit, 0.9999 * limit)
    return series, _shunt_and_peak_error(points, series, scale)[0]


def largest_scales(points: FourValues) -> tuple[Array, Array]:
    """The scale at which Rsh becomes infinite, and that at which Rs becomes zero. Below both, all is physical."""

    def shunt(scale: Array) -> Array:
        return exact_resistances(points, scale)[1]

    low = points.v_oc / 5000
    without_series = find_root(lambda scale: _shunt_and_peak_error(points, 0.0, scale)[1], low, points.v_oc, 1e-9)
    # Setting 1/Rsh to zero in Cubas's equations gives this. It neglects the diode at short circuit, which only a
    # very soft knee makes felt.
    spare = points.i_sc - points.i_mp
    without_shunt = spare * (2 * points.v_mp - points.v_oc) / (points.i_mp + spare * np.log(spare / points.i_sc))
    too_large = (without_shunt < without_series) & (shunt(0.99 * np.minimum(without_shunt, without_series)) <= 0)
    if too_large.any():
        without_shunt = np.where(too_large, find_root(shunt, low, without_shunt, 1e-9), without_shunt)
    return without_shunt, without_series


def _shunt_and_peak_error(points: FourValues, series: Values, scale: Values) -> tuple[Array, Array]:
    """With Rs and the scale fixed, three points are linear in the rest. Returns 1/Rsh, and -dP/dV's numerator."""
    short_span = points.v_oc - points.i_sc * series
    peak_span = points.v_oc - points.v_mp - points.i_mp * series
    short_share, peak_share = -np.expm1(-short_span / scale), -np.expm1(-peak_span / scale)
    determinant = short_share * peak_span - peak_share * short_span
    diode = points.i_sc * peak_span - points.i_mp * short_span
    shunt = short_share * points.i_mp - peak_share * points.i_sc
    conductance = diode * (1 - peak_share) / scale + shunt
    # Multiplied through by the determinant, which vanishes at the upper end of Rs and would put a pole there.
    error = points.i_mp * determinant - conductance * (points.v_mp - points.i_mp * series)
    return shunt / determinant, error
