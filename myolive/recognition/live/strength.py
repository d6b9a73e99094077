"""How hard a gesture is held, from 0 (rest) to 1."""

import math

import numpy as np

from myolive.recognition.examples.phases import Phase
from myolive.recognition.model.model import Model

# Strength is 1 at this multiple of the calibration's effort, so an ordinary hold reads about two thirds.
_FULL_EFFORT = 1.5
_SMOOTHING_SECONDS = 0.12


class StrengthMeter:
    def __init__(self, model: Model, level: float = 0.0) -> None:
        states = model.states
        self.level = level
        self._rate = 1 - math.exp(-model.pipeline.step_seconds / _SMOOTHING_SECONDS)
        self._rest = min(states.levels[states.phase == Phase.REST].tolist(), default=0.0)
        usual = np.array([states.levels[states.core_of(g + 1)].max() - self._rest for g in range(len(model.gestures))])
        self._full = [math.inf, *np.maximum(_FULL_EFFORT * usual, math.sqrt(model.context.floor)).tolist()]

    def measure(self, level: float, gesture: int) -> float:
        """Follow the RMS over all channels, and place it between rest and this gesture's full effort."""
        self.level += self._rate * (level - self.level)
        return min(1.0, max(0.0, (self.level - self._rest) / self._full[gesture]))
