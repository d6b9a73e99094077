"""Gathering the case for the gesture that the decoder favours, window by window."""

import math
from typing import NamedTuple

import numpy as np

from myolive.recognition.decoding.starting import EASING, Case
from myolive.recognition.examples.phases import Phase, is_tail
from myolive.recognition.model.classifier import Match
from myolive.recognition.model.prior import TAIL, Prior

# Over this time the fit of earlier windows fades, and the gate's peak falls by the log odds beside it.
_MEMORY_SECONDS, _PEAK_FALL = 0.7, 3.0
# The gate's log odds tell nothing more beyond this.
_SUREST = 7.0


class Signs(NamedTuple):
    """Besides its likelihoods, what a window says.

    deliberate: the gate's log odds, or None without it. level: its RMS.
    busy: the share of the last few seconds that the arm spent at work. doubt: see `Classifier`.
    """

    match: Match
    level: float
    deliberate: float | None
    busy: float
    doubt: list[float]


class Candidate:
    """`gesture` is the one that the decoder has favoured for `steps` without starting it, or 0.

    `tired` is set to 1 when a gesture ends, and fades.
    """

    def __init__(self, prior: Prior) -> None:
        model, states = prior.model, prior.model.states
        stroke = (states.phase == Phase.RISE) | (states.phase == Phase.STROKE)
        held = (states.phase == Phase.PEAK) | (states.phase == Phase.HOLD)
        progress = (states.phase == Phase.STROKE) * (states.part + 1) / 4
        self._phases = np.column_stack([held, stroke, progress, is_tail(states.phase)])
        self._own = [np.flatnonzero(states.gesture == number) for number in range(len(model.gestures) + 1)]
        least = math.sqrt(model.context.floor)
        self._full = [least, *(states.levels[states.core_of(n)].mean() + least for n in range(1, len(self._own)))]
        self._least = least
        # What each state's own windows would show.
        centres, usual = prior.turned[len(prior.turned) // 2], TAIL + prior.typical_distance
        wide = np.square(prior.any_pose).sum() + np.square((centres - prior.middle) @ prior.any_pose).sum(1)
        self._usual_fit = np.log((TAIL + wide) / usual).tolist()
        apart = np.square(centres[:, None] - centres[self._own[0]]).sum(2).min(1, initial=2 * usual)
        self._distinct = [0, *(math.log1p(apart[states.core_of(n)].max() / usual) for n in range(1, len(self._own)))]
        self._ease = np.r_[0, np.zeros(len(model.gestures)) if model.ease is None else model.ease]
        self._typical, self._seconds = math.log(TAIL + prior.typical_distance), model.pipeline.step_seconds
        self._fading = math.exp(-self._seconds / _MEMORY_SECONDS)
        self.gesture = self.steps = 0
        self._peak, self.tired, self._level, self._usual = -_SUREST, 0.0, 0.0, 0.0
        self._sums: list[float] = []

    def hear(self, deliberate: float | None) -> None:
        """Every window comes here, whether or not a gesture is favoured."""
        self.tired *= self._fading
        if deliberate is not None:
            self._peak = max(deliberate, self._peak - (not self.gesture) * _PEAK_FALL * self._seconds / _MEMORY_SECONDS)

    def started(self) -> None:
        self._usual += ((self._sums[2] + self._sums[3]) / self._sums[0] - self._usual) / 4

    def case(self, gesture: int, belief: np.ndarray, share: float, rivals: float, signs: Signs) -> np.ndarray:
        """`share` and `rivals` are the decoder's `belief` in this gesture and in the others."""
        own, distances, level = self._own[gesture], signs.match.distances, signs.level + self._least
        state = own[distances[own].argmin()]
        near, wide = math.log(TAIL + distances[state]), math.log(TAIL + signs.match.any_pose)
        rest = math.log(TAIL + min(distances[self._own[0]].tolist(), default=signs.match.any_pose))
        # Loud windows count the most, as a gesture's return is like any other's.
        sums = [level * x for x in (1, rest - near, self._typical - near, wide - near - self._usual_fit[state])]
        if gesture == self.gesture:
            sums = [new + self._fading * old for new, old in zip(sums, self._sums, strict=True)]
            level = max(level, self._level)
        self.gesture, self.steps, self._sums, self._level = gesture, self.steps + 1, sums, level
        mine, gated = belief[own], signs.deliberate is not None
        held, stroke, progress, over = (mine.dot(self._phases[own]) / mine.sum()).tolist()
        case = Case(
            odds=math.log(share / (1.001 - share)),
            lead=math.log(share / (rivals + 0.001)),
            contrast=min(sums[1] / sums[0], 1),
            deliberate=_clipped(signs.deliberate or 0),
            peak=_clipped(self._peak) * gated,
            calm=1 - signs.busy,
            closeness=min(sums[2] / sums[0], 0.35),
            fit=min(sums[3] / sums[0], 0.15),
            effort=min(math.log(level / self._full[gesture]), 0.3),
            rested=1 - self.tired,
            eased=0,
            waited=math.log1p(min(10 * self.steps * self._seconds, 30)),
            held=held,
            stroke=stroke,
            progress=progress,
            over=over,
            fading=min(math.log(level / (signs.level + self._least)), 1.5),
            doubt=min(signs.doubt[gesture], 1),
            usual=self._usual,
            distinct=self._distinct[gesture],
            gated=gated,
        )
        return case + self._ease[gesture] * gated * EASING


def _clipped(log_odds: float) -> float:
    return max(-_SUREST, min(log_odds, _SUREST))
