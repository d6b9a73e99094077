"""What a feature may know besides its windows."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np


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
