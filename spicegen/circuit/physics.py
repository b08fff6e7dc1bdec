"""The array types and constants that every layer shares."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Values: TypeAlias = float | NDArray[Any]

# Exact by the SI's definition, and tested against scipy.constants, whose import would take a third of a command's time.
ZERO_CELSIUS = 273.15
VOLTS_PER_KELVIN = 1.380649e-23 / 1.602176634e-19
SILICON_BAND_GAP = 1.124  # eV, as Accarino et al. take it


def thermal_voltage(celsius: Values) -> Any:
    """kT/q in V."""
    return VOLTS_PER_KELVIN * (celsius + ZERO_CELSIUS)
