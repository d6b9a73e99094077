"""Two reasons to doubt a start that no single window shows, so each is followed over time."""

import math

import numpy as np

from myolive.recognition.examples.phases import Phase
from myolive.recognition.model.classifier import Match
from myolive.recognition.model.model import Model

# The nepers by which a taught gesture may fit its own state worse than it fits any pose. A brief gesture gets more,
# as its windows vary with where they happen to fall on the movement.
_ALLOWED_MISFIT, _ALLOWED_MISFIT_BRIEF, _MISFIT_SECONDS = 0.135, 0.3, 1.0
_CAUTION_MISFIT = 0.3
# The arm is at work while its RMS is over this multiple of its calmest rest.
_WORKING, _WORK_SECONDS = 2.5, 5.0


class Misfit:
    """Whether the movement under way is a pose that was never taught."""

    def __init__(self, model: Model) -> None:
        brief = model.states.phase >= Phase.RISE
        self._allowed = np.where(brief, _ALLOWED_MISFIT_BRIEF, _ALLOWED_MISFIT).tolist()
        self._fading, self._excess = math.exp(-model.pipeline.step_seconds / _MISFIT_SECONDS), 0.0

    def follow(self, match: Match, caution: float) -> bool:
        self._excess *= self._fading
        if match.misfit is not None:
            self._excess += match.misfit - self._allowed[match.state] + _CAUTION_MISFIT * (caution - 0.5)
        return self._excess > 0


class Workload:
    """`share` is how much of the last few seconds the arm spent at work, not counting the time of its gestures."""

    def __init__(self, model: Model, share: float = 0.0) -> None:
        states = model.states
        self.share = share
        self._working = _WORKING * min(states.levels[states.phase == Phase.REST].tolist(), default=math.inf)
        self._rate = 1 - math.exp(-model.pipeline.step_seconds / _WORK_SECONDS)

    def follow(self, level: float, deliberate: float) -> None:
        """Take the RMS and the gate's log odds for a window that is no part of a gesture."""
        self.share += self._rate * ((level > self._working and deliberate < 0) - self.share)
