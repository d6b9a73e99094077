"""How much evidence a gesture needs before it starts. `lean` is the caution dial, from −0.5 to 0.5."""

import math
from typing import NamedTuple

import numpy as np

from myolive.recognition.examples.phases import Phase, is_tail
from myolive.recognition.model.classifier import likelihood_exponent
from myolive.recognition.model.model import TAIL, Model

# Windows overlap and their errors last, so 100 ms counts as this share of one independent observation.
_TEMPER = 0.18
# The log odds that a start needs. A brief gesture needs fewer with each part of its stroke, and any gesture needs
# fewest when the hand is on its way back, as nothing more will be seen. So only a doubtful gesture is waited for.
_HELD_ODDS, _STROKE_ODDS, _STROKE_EASING, _RELEASE_ODDS, _RETURN_ODDS = 2.0, 6.0, 1.3, 1.0, -1.3
# The same for the gate's log odds that the movement is deliberate.
_HELD_DELIBERATE, _BRIEF_DELIBERATE, _BRIEF_EASING, _RETURN_DELIBERATE = -0.5, 4.0, 0.7, -2.0
# How far the gate's log odds count in favour of any gesture against rest, for each 100 ms.
_ENCOURAGEMENT, _MOST_ENCOURAGING = 0.3, 2.5
# A pose that stays ready is itself a sign of intent, worth this many log odds a second and at most.
_RELENTING, _MOST_RELENTING = 1.5, 4.0
# So is a close match, and a poor one is a sign of work: log odds for each neper of distance, and at most in favour.
_LIKENESS, _MOST_LIKENESS = 2.0, 0.6
# Accidents happen during work, so the gate must be surer by these log odds when the arm has been busy throughout.
# More is asked of a pose, as it can wait.
_BUSY_BRIEF, _BUSY_HELD = 1.0, 3.2
# The lead, in log-likelihood for each 100 ms, below which a pose that is not yet held gains no ground. Without it
# a tense rest or a tiring hold, barely closer to another gesture, would add up to a start.
# It is at most this share of the lead that the pose itself would have, or a faint one could never start.
_INERTIA, _INERTIA_SHARE, _TAIL_INERTIA = 0.8, 0.25, 0.3
# A logistic regression of whether a start was right, over gestures mixed with everyday activity: a constant, then
# the weights of the decoder's log odds, the gate's, and the nepers by which the match is poorer than usual.
_CONFIDENCE = (-0.95, 0.52, 0.56, -1.6)


class Signs(NamedTuple):
    """Besides its likelihoods, what a window says of intent.

    deliberate: the gate's log odds. distance: the squared distance to the nearest state.
    busy: the share of the last few seconds that the arm spent at work.
    """

    deliberate: float
    distance: float
    busy: float


def temper(model: Model, lean: float) -> float:
    return _TEMPER * math.exp(-0.9 * lean) * min(model.pipeline.step_seconds / 0.1, 2)


def inertia(model: Model) -> np.ndarray:
    """For each state, the log-likelihood a step that it must make up while its gesture has not started."""
    states = model.states
    centres, width = states.means @ model.whitening, states.means.shape[1]
    needed = np.where(is_tail(states.phase), _TAIL_INERTIA, 0.0)
    for gesture in np.unique(states.gesture[states.phase == Phase.HOLD]):
        own = states.gesture == gesture
        apart = max(np.square(centres[~own] - centres[k]).sum(1).min(initial=np.inf) for k in states.core_of(gesture))
        lead = _TEMPER * likelihood_exponent(width) * math.log1p(apart / (TAIL + width))
        needed[own & (states.phase < Phase.RISE)] += min(_INERTIA, _INERTIA_SHARE * lead)
    return needed * model.pipeline.step_seconds / 0.1


class StartRule:
    """A gesture is ready when its states' beliefs, weighted by `readiness`, pass 1. The last state is the unknown."""

    def __init__(self, model: Model, lean: float) -> None:
        states, phase, seconds = model.states, model.states.phase, model.pipeline.step_seconds
        odds = np.select(
            [phase == Phase.STROKE, phase == Phase.RETURN, phase == Phase.RELEASE],
            [_STROKE_ODDS - _STROKE_EASING * states.part, _RETURN_ODDS, _RELEASE_ODDS],
            _HELD_ODDS,
        )
        self.readiness = np.r_[(phase != Phase.RISE) * (1 + np.exp(-odds - 4 * lean)), 0]
        self._ease = np.r_[0, np.zeros(len(model.gestures)) if model.ease is None else model.ease]
        needed = np.select(
            [phase == Phase.RETURN, phase >= Phase.RISE],
            [_RETURN_DELIBERATE, _BRIEF_DELIBERATE - _BRIEF_EASING * states.part],
            _HELD_DELIBERATE,
        )
        self._needed = np.r_[needed + 5 * lean - self._ease[states.gesture], 0]
        self._posing, self._step_seconds = np.r_[phase < Phase.RELEASE, False], seconds
        self._usual_spread = TAIL + model.typical_distance
        # An unknown movement can be deliberate too.
        self._encouraged = np.r_[states.label > 0, True] * _ENCOURAGEMENT * seconds / 0.1

    def encouragement(self, deliberate: float) -> np.ndarray:
        """The factor by which the gate's log odds favour each state."""
        return np.exp(self._encouraged * min(deliberate, _MOST_ENCOURAGING))

    def allows(self, belief: np.ndarray, signs: Signs | None, steps_waited: int) -> bool:
        """Whether the gate passes a ready gesture, whose states these beliefs are in. If not, it may come round."""
        if signs is None:
            return True
        likeness = min(-_LIKENESS * self._strangeness(signs), _MOST_LIKENESS)
        relenting = min(_RELENTING * steps_waited * self._step_seconds, _MOST_RELENTING)
        for_a_pose = relenting - (_BUSY_HELD - _BUSY_BRIEF) * signs.busy
        intent = signs.deliberate + likeness - _BUSY_BRIEF * signs.busy
        return bool(belief.dot(intent + for_a_pose * self._posing - self._needed) > 0)

    def confidence(self, gesture: int, belief: float, signs: Signs | None) -> float:
        """The chance that a start is right. Without the gate, only the decoder's own belief can be given."""
        if signs is None:
            return min(1.0, belief)
        decoded = min(math.log(belief / max(1 - belief, 1e-9)), 6)
        deliberate = np.clip(signs.deliberate + self._ease[gesture], -2, 6)
        return 1 / (1 + math.exp(-np.dot(_CONFIDENCE, (1, decoded, deliberate, max(0, self._strangeness(signs))))))

    def _strangeness(self, signs: Signs) -> float:
        return math.log((TAIL + signs.distance) / self._usual_spread)
