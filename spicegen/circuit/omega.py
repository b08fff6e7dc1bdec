"""Wright's omega function: the w with w + ln w = x, which is W(exp(x)) without the overflow.

scipy.special has it, but one value at a time. Whole-array steps on pieces that fit the cache are twice as fast.
"""

import numpy as np
from numpy.typing import ArrayLike

from spicegen.circuit.physics import Array

_PIECE = 8_192


def wright_omega(argument: ArrayLike) -> Array:
    """For real, finite arguments."""
    x = np.asarray(argument, dtype=float)
    flat, result = x.reshape(-1), np.empty(x.size)
    for start in range(0, x.size, _PIECE):
        result[start : start + _PIECE] = _omega(flat[start : start + _PIECE])
    return result.reshape(x.shape)


def _omega(x: Array) -> Array:
    x = np.maximum(x, -700.0)
    # Winitzki's approximation is within 2 %. Halley's step leaves 1e-6, and the next the last digit.
    softplus = np.maximum(np.log1p(np.exp(np.minimum(x, 30.0))), x)
    w = softplus * (1 - np.log1p(softplus) / (2 + softplus))
    for _ in range(2):
        above_one = 1 + w
        step = (x - w - np.log(w)) / above_one
        w = w + w * step / (1 - 0.5 * step / above_one)
    return w
