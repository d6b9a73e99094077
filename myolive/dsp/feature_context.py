"""What a feature may know besides its windows."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

# The Myo's step of 1 is about a twentieth of the RMS of a calibration.
_RMS_IN_STEPS = 20
# Without rest labels, this share of the signal, its quietest, stands for rest.
_QUIET_SHARE = 0.1


def floor_for(power: float) -> float:
    """The floor for a signal of this mean power: 1 in the Myo's units, and in proportion for a signal in volts."""
    return power / _RMS_IN_STEPS**2 if 0 < power < 1 else 1.0


def rest_and_reference(power: np.ndarray, resting: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From the power of (windows, channels): the rows at rest, and each channel's RMS over the others."""
    if not resting.any():
        resting = power.sum(1) <= np.quantile(power.sum(1), _QUIET_SHARE)
    return power[resting], np.sqrt(power[resting if resting.all() else ~resting].mean(0))


class FeatureContext(NamedTuple):
    """rate: Hz. noise: each channel's noise power, for the unbiased forms to subtract.

    floor: a power too small to matter, 1 for the Myo's integers; it scales with the signal's unit.
    reference: each channel's RMS over the calibration movements, for adaptive thresholds.
    """

    rate: float
    noise: np.ndarray
    floor: float
    reference: np.ndarray


# (windows, frames, channels) -> (windows, channels)
ChannelFeature = Callable[[np.ndarray, FeatureContext], np.ndarray]
