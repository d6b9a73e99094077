"""Estimating noise power, and adding noise of a given power."""

import numpy as np

# The lowest of a few half-second powers of steady noise lies about this far below their mean.
_MINIMUM_BIAS = 1.25


def minimum_statistics(powers: np.ndarray) -> np.ndarray:
    """Each channel's noise power from the powers of (blocks, channels), some of which may hold movement.

    The minimum, corrected for its bias, in the manner of Martin (2001); never above the median.
    """
    ordered = np.sort(powers, axis=0)
    return np.minimum(_MINIMUM_BIAS * ordered[0], ordered[len(ordered) // 2])


def with_noise(windows: np.ndarray, power: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """The windows with white noise of this power added. An envelope, which is never negative, grows in quadrature."""
    if windows.min() >= 0:
        return np.sqrt(np.square(windows, dtype=float) + power)
    return windows + np.sqrt(power) * random.standard_normal(windows.shape, dtype=np.float32)
