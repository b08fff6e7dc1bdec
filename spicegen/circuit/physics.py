"""The array types and constants that every layer shares."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import constants

Array: TypeAlias = NDArray[np.float64]
Values: TypeAlias = float | NDArray[Any]

ZERO_CELSIUS: float = constants.zero_Celsius
VOLTS_PER_KELVIN: float = constants.k / constants.e
SILICON_BAND_GAP = 1.124  # eV, as Accarino et al. take it


def thermal_voltage(celsius: Values) -> Any:
    """kT/q in V."""
    return VOLTS_PER_KELVIN * (celsius + ZERO_CELSIUS)
