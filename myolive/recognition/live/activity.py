"""How the arm has been used of late: how much for work, and how well for gestures."""

import math

from myolive.recognition.decoding.starting import chance, start_rule
from myolive.recognition.examples.phases import Phase
from myolive.recognition.features.pipeline import Pipeline

# The arm is at work while its RMS is over this multiple of its calmest of late, or of a Myo's least step.
_WORKING, _WORK_SECONDS = 3.5, 5.0
# Accidents happen during work, so the log odds of intent fall by this much if the arm has been busy. The gate misses
# a pose that is eased into, so a hold gains this much while the arm has been at work for less than this share.
_WHEN_BUSY, _HOLDING, _CALM = 1.5, 3.0, 1 / 6
# Without the gate, a window that looks like a gesture has these log odds.
_UNGATED = 4.0
# A start this soon after a movement still answers it. Trouble is forgotten over the second time.
_ANSWER_SECONDS, FORGET_SECONDS = 0.8, 300.0


class Workload:
    """`share` is how much of the last few seconds the arm spent at work, not counting the time of its gestures."""

    def __init__(self, pipeline: Pipeline) -> None:
        self.share, self._calmest = 0.0, math.inf
        self._rate = 1 - math.exp(-pipeline.step_seconds / _WORK_SECONDS)
        self._rise = math.exp(pipeline.step_seconds / FORGET_SECONDS)

    def follow(self, level: float, deliberate: float) -> None:
        """Take the RMS and the gate's log odds for a window that is no part of a gesture."""
        self._calmest = min(self._calmest * self._rise, max(level, 1))
        self.share += self._rate * ((level > _WORKING * self._calmest and deliberate < 0) - self.share)

    def intent(self, deliberate: float | None, at_rest: bool, phase: int) -> float:
        """The log odds that a window is meant as a gesture, given the gate's and the state that it is nearest to."""
        if deliberate is None:
            return -_UNGATED if at_rest else _UNGATED
        return deliberate + (phase == Phase.HOLD) * _HOLDING * max(0, 1 - self.share / _CALM) - _WHEN_BUSY * self.share


class Health:
    """How the latest deliberate movements fared. Each counts as trouble by the chance that it got no right event."""

    def __init__(self, pipeline: Pipeline) -> None:
        self._seconds, self._patience = pipeline.step_seconds, pipeline.steps(_ANSWER_SECONDS)
        self._meant, self._rate, self._limit, self._discount = start_rule().warning.tolist()
        self._trouble, self.poor, self._answer, self._intent = 0.0, False, 0.0, 0.0
        self._step, self._answered, self._moved, self._judged = 0, -math.inf, -math.inf, 0

    def follow(self, intent: float | None, confidence: float | None) -> None:
        """Take a decision: the log odds of a movement that ended there, and the confidence of a start."""
        self._step = step = self._step + 1
        if confidence is not None:
            self._answer, self._answered = confidence, step
        if intent is not None:
            self._intent, self._moved = intent, step
        if step - self._moved == self._patience:
            answer = self._answer if step - self._answered <= 3 * self._patience else 0.0
            self.judge((step - self._judged) * self._seconds, self._intent, answer)
            self._judged = step

    def judge(self, seconds: float, intent: float, confidence: float) -> None:
        """Take a movement that came this long after the one before."""
        self._trouble *= math.exp(-seconds / FORGET_SECONDS)
        self._trouble += self._rate * chance(2 * (intent - self._meant)) * (1 - confidence - self._trouble)
        # Once raised, the warning stays until things are clearly better.
        self.poor = self._trouble > self._limit / (1 + self.poor)

    def discounted(self, confidence: float) -> float:
        """A start is right less often when the movements around it have fared badly."""
        kept = confidence * math.exp(self._discount * (self._limit / 2 - self._trouble))
        return kept / (kept + 1 - confidence)
