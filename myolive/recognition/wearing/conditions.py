"""How today's signal is worse than the calibration's, and when that is worth a refit."""

from typing import NamedTuple

import numpy as np

from myolive.recognition.model.model import Model
from myolive.recognition.wearing.monitor import Monitor

# Differences in noise below this many nepers, averaged over the channels, are not worth a refit.
_NOTICEABLE = 0.3


class Conditions(NamedTuple):
    """Added noise power and dead channels, in the order of the calibration."""

    noise: np.ndarray
    dead: tuple[int, ...] = ()

    @classmethod
    def seen(cls, monitor: Monitor, model: Model, order: np.ndarray) -> "Conditions":
        """Noise counts only beyond what the calibration's own rest covers."""
        dead = tuple(index for index, channel in enumerate(order.tolist()) if channel in monitor.bad_channels)
        if monitor.noise is not None and model.settings.adapt_noise:
            floor = model.context.floor
            above = np.log(np.maximum((monitor.interference[order] + floor) / (model.rest_ceiling + floor), 1))
            if above.sum() > _NOTICEABLE * model.channels:
                return cls(np.maximum(monitor.noise[order] - model.context.noise, 0), dead)
        return cls(np.zeros(model.channels), dead)

    def differ(self, other: "Conditions", model: Model) -> bool:
        base = model.rest_ceiling + model.context.floor
        change = np.abs(np.log((base + self.noise) / (base + other.noise))).sum()
        return self.dead != other.dead or change > _NOTICEABLE * len(base)
