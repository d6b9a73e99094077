"""How the arm has been used of late: how much for work, and how well for gestures."""

import math
from typing import NamedTuple

import numpy as np

from myolive.recognition.decoding.starting import chance, start_rule
from myolive.recognition.examples.phases import Phase
from myolive.recognition.features.pipeline import Pipeline
from myolive.recognition.model.model import Model

# The arm is at work while its RMS is over this multiple of its calmest of late, or of a Myo's least step.
# That calmest may rise by a factor of e in the second time.
_WORKING, _WORK_SECONDS, _RISE_SECONDS = 3.5, 5.0, 300.0
# Accidents happen during work, so the log odds of intent fall by this much if the arm has been busy. The gate misses
# a pose that is eased into, so a hold gains this much while the arm has been at work for less than this share.
_WHEN_BUSY, _HOLDING, _CALM = 1.5, 3.0, 1 / 6
# Without the gate, a window that looks like a gesture has these log odds.
_UNGATED = 4.0
# All that happens within the first time is one attempt. Trouble is forgotten over the second.
_ATTEMPT_SECONDS, _FORGET_SECONDS = 2.2, 120.0


class Workload:
    """`share` is how much of the last few seconds the arm spent at work, not counting the time of its gestures."""

    def __init__(self, pipeline: Pipeline) -> None:
        self.share, self._calmest = 0.0, math.inf
        self._rate = 1 - math.exp(-pipeline.step_seconds / _WORK_SECONDS)
        self._rise = math.exp(pipeline.step_seconds / _RISE_SECONDS)

    def follow(self, level: float, deliberate: float) -> None:
        """Take the RMS and the gate's log odds for a window that is no part of a gesture."""
        self._calmest = min(self._calmest * self._rise, max(level, 1))
        self.share += self._rate * ((level > _WORKING * self._calmest and deliberate < 0) - self.share)

    def intent(self, deliberate: float | None, at_rest: bool, phase: int) -> float:
        """The log odds that a window is meant as a gesture, given the gate's and the state that it is nearest to."""
        if deliberate is None:
            return -_UNGATED if at_rest else _UNGATED
        return deliberate + (phase == Phase.HOLD) * _HOLDING * max(0, 1 - self.share / _CALM) - _WHEN_BUSY * self.share


class Attempt(NamedTuple):
    """seconds: since the one before. intent: the log odds that it was meant. confidence: its start's, or 0."""

    seconds: float = 0.0
    intent: float = -_UNGATED
    confidence: float = 0.0


class Alarm(NamedTuple):
    """meant: the intent from which an attempt without a start counts. doubtful: the weight of a start's doubt.
    limit: the trouble that raises the alarm.
    """

    meant: float
    rate: float
    doubtful: float
    limit: float = 1.0

    def after(self, trouble: float, attempt: Attempt) -> float:
        """Trouble is a running mean, from 0 if all attempts gave a sure start to 1 if none gave any."""
        trouble *= math.exp(-attempt.seconds / _FORGET_SECONDS)
        if attempt.confidence:
            return trouble + self.rate * (min(1, self.doubtful * (1 - attempt.confidence)) - trouble)
        return trouble + self.rate * chance(2 * (attempt.intent - self.meant)) * (1 - trouble)


class Health:
    """`poor` says that the latest attempts at a gesture have too often given doubtful events or none."""

    def __init__(self, model: Model) -> None:
        self._seconds, self._length = model.pipeline.step_seconds, model.pipeline.steps(_ATTEMPT_SECONDS)
        # The gate may doubt all of this wearer's gestures.
        self._ease = max(0.0, float(np.median(model.ease))) if model.ease is not None and model.gestures else 0.0
        self._alarm, self._attempt = Alarm(*start_rule(model).warning.tolist()), Attempt()
        self._trouble, self.poor, self._steps, self._left = 0.0, False, 0, 0

    def follow(self, intent: float | None, confidence: float) -> None:
        """Take a decision: the intent of a movement that ended there, and the confidence of a start, or 0."""
        self._steps += 1
        if self._left == 1 or (confidence and self._attempt.confidence):
            self.judge(self._attempt._replace(seconds=self._steps * self._seconds))
            self._attempt, self._steps, self._left = Attempt(), 0, 0
        self._left -= self._left > 0
        if intent is not None or confidence:
            now = Attempt(0, -_UNGATED if intent is None else intent + self._ease, confidence)
            self._attempt, self._left = Attempt(*map(max, self._attempt, now)), self._left or self._length

    def judge(self, attempt: Attempt) -> None:
        self._trouble = self._alarm.after(self._trouble, attempt)
        # Once raised, the alarm stays until things are clearly better.
        self.poor = self._trouble > self._alarm.limit / (1 + self.poor)
