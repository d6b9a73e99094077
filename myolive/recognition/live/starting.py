"""How much evidence a gesture needs before it starts. `lean` is the caution dial, from −0.5 to 0.5."""

import math

import numpy as np

from myolive.recognition.examples.phases import Phase, is_tail
from myolive.recognition.model.classifier import TAIL, likelihood_exponent
from myolive.recognition.model.model import Model

# Windows overlap and their errors last, so 100 ms counts as this share of one independent observation.
_TEMPER = 0.24
# The log odds that a start needs. A brief gesture needs fewer with each part of its stroke, and any gesture needs
# fewest when the hand is on its way back, as nothing more will be seen. So only a doubtful gesture is waited for.
_HELD_ODDS, _STROKE_ODDS, _STROKE_EASING, _RELEASE_ODDS, _RETURN_ODDS = 2.0, 4.0, 1.3, 1.0, 0.0
# The lead, in log-likelihood for each 100 ms, below which a pose that is not yet held gains no ground. Without it
# a tense rest or a tiring hold, barely closer to another gesture, would add up to a start.
# It is at most this share of the lead that the pose itself would have, or a faint one could never start.
_INERTIA, _INERTIA_SHARE, _TAIL_INERTIA = 0.8, 0.25, 0.3
# The gate's log odds that a start needs, and how far they count in favour of any gesture against rest.
_HELD_DELIBERATE, _BRIEF_DELIBERATE = 0.0, 0.0
_HELD_ENCOURAGEMENT, _BRIEF_ENCOURAGEMENT, _MOST_ENCOURAGING = 0.0, 0.3, 4.0
# A pose that stays ready is itself a sign of intent, worth this many log odds a second and at most.
_RELENTING, _MOST_RELENTING = 2.0, 10.0


def temper(model: Model, lean: float) -> float:
    return _TEMPER * math.exp(-0.9 * lean) * min(model.pipeline.step_seconds / 0.1, 2)


def inertia(model: Model) -> np.ndarray:
    """For each state, the log-likelihood a step that it must make up while its gesture has not started."""
    states = model.states
    centres, width = states.means @ model.whitening, states.means.shape[1]
    needed = _TAIL_INERTIA * is_tail(states.phase)
    for hold in np.flatnonzero(states.phase == Phase.HOLD):
        own = states.gesture == states.gesture[hold]
        apart = np.square(centres[~own] - centres[hold]).sum(1).min(initial=np.inf)
        lead = _TEMPER * likelihood_exponent(width) * math.log1p(apart / (TAIL + width))
        needed[own & (states.phase < Phase.RISE)] += min(_INERTIA, _INERTIA_SHARE * lead)
    return needed * model.pipeline.step_seconds / 0.1


class StartRule:
    """A gesture is ready when its states' beliefs, weighted by `readiness`, pass 1. The last state is the unknown."""

    def __init__(self, model: Model, lean: float) -> None:
        states, phase = model.states, model.states.phase
        odds = np.select(
            [phase == Phase.STROKE, phase == Phase.RETURN, phase == Phase.RELEASE],
            [_STROKE_ODDS - _STROKE_EASING * states.part, _RETURN_ODDS, _RELEASE_ODDS],
            _HELD_ODDS,
        )
        self.readiness = np.r_[(phase != Phase.RISE) * (1 + np.exp(-odds - 4 * lean)), 0]
        self._ease = np.r_[0, np.zeros(len(model.gestures)) if model.ease is None else model.ease]
        brief = np.array([False, *(name in model.brief for name in model.gestures)])
        self._needed = (np.where(brief, _BRIEF_DELIBERATE, _HELD_DELIBERATE) + 5 * lean - self._ease).tolist()
        self._relenting = _RELENTING * model.pipeline.step_seconds
        # An unknown movement can be deliberate too.
        rates = np.where(phase >= Phase.RISE, _BRIEF_ENCOURAGEMENT, _HELD_ENCOURAGEMENT) * (states.label > 0)
        self._encouraged = np.r_[rates, rates.max()] * model.pipeline.step_seconds / 0.1

    def encouragement(self, deliberate: float) -> np.ndarray:
        """The factor by which the gate's log odds favour each state."""
        return np.exp(self._encouraged * min(deliberate, _MOST_ENCOURAGING))

    def allows(self, gesture: int, deliberate: float | None, steps_waited: int) -> bool:
        """Doubt about the movement costs time: the gesture stays ready, and starts if the gate comes round."""
        return (
            deliberate is None
            or deliberate + min(self._relenting * steps_waited, _MOST_RELENTING) > self._needed[gesture]
        )

    def confidence(self, gesture: int, belief: float, deliberate: float | None) -> float:
        return min(1.0, float(belief))
