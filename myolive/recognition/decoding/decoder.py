"""From each window's distances to gesture events: the forward filter of a hidden Markov model.

Evidence accumulates along each gesture's states, so a clear gesture starts sooner than a doubtful one, and a burst
that looks like another gesture is explained as this one's return. One more state, at a fixed distance, takes whatever
is like nothing the model knows.
"""

import math

import numpy as np

from myolive.recognition.decoding.candidate import Candidate, Signs
from myolive.recognition.decoding.events import GestureEvent, HeldBack
from myolive.recognition.decoding.starting import chance, start_rule
from myolive.recognition.decoding.transitions import transitions
from myolive.recognition.examples.phases import Phase, is_core, is_tail
from myolive.recognition.model.classifier import Match
from myolive.recognition.model.prior import TAIL, Prior

# Windows overlap and their errors last, so 100 ms counts as this share of one independent observation.
_TEMPER = 0.23
# A centre is itself off, by this share of a window's variance over the number of its windows.
_THIN = 0.35
_LEAST_LIKELIHOOD = math.exp(-13)
# With hundreds of features, the unknown state's lead over the others could overflow.
_LARGEST_LOG_LIKELIHOOD = 200
# A gesture ends when its probability falls this low. One that has only just begun may be a flick, with another
# close behind, so it ends more readily.
_END_PROBABILITY, _EARLY_END_PROBABILITY, _EARLY_SECONDS = 0.025, 0.3, 0.8
# The hand is back from a gesture when the probability of its return falls this low.
_RETURNED = 0.1
# The unknown state's distance, as a multiple of that of a typical known window.
_UNKNOWN_DISTANCE = 4.0
# How far the gate's log odds count in favour of any gesture against rest, for each 100 ms, and at most.
_ENCOURAGEMENT, _MOST_ENCOURAGING = 0.3, 2.5
# The lead, in log-likelihood for each 100 ms, below which a pose that is not yet held gains no ground. Without it
# a tense rest or a tiring hold, barely closer to another gesture, would add up to a start.
# It is at most this share of the lead that the pose itself would have, or a faint one could never start.
_INERTIA, _INERTIA_SHARE, _TAIL_INERTIA = 0.8, 0.25, 0.3
# A gesture with this much belief is put to the start rule. If refused, it is reported above this chance of being right.
_FAVOURED, _NEARLY = 0.25, 0.15
# A start settles what this burst is: every other explanation keeps only this share of its belief.
_OVERRULED = 1e-3


class Decoder:
    """`weigh` turns a window's distances into likelihoods, and `advance` turns those into events.

    held: the start of the gesture now held. gesture: its number, or 0.
    case: what the start rule was asked at the last window, if anything. held_back: see `Decision`.
    """

    held: GestureEvent | None
    _steps_held: int
    _confidence: float
    _belief: np.ndarray

    def __init__(self, prior: Prior, caution: float, held: GestureEvent | None = None) -> None:
        model, states = prior.model, prior.model.states
        pace, self._names = model.pipeline.step_seconds / 0.1, ("", *model.gestures)
        self._label, self._owner = np.r_[states.label, 0], np.r_[states.gesture, 0]
        self._phase = np.r_[states.phase, Phase.REST]
        self._transitions = transitions(self._owner, self._phase, model.pipeline.step_seconds)
        self._exponent = _TEMPER * min(pace, 2) * (TAIL + states.means.shape[1]) / 2
        self._least_spread = math.exp(-_LARGEST_LOG_LIKELIHOOD / self._exponent)
        self._unknown_spread = TAIL + _UNKNOWN_DISTANCE * prior.typical_distance
        self._inertia = np.r_[_inertia(prior), 0] * pace
        # An unknown movement can be deliberate too.
        self._encouraged = np.r_[states.label > 0, True] * _ENCOURAGEMENT * pace
        windows = np.bincount(model.examples.states()) if model.examples else np.inf
        self._sure = 1 / (1 + _THIN / windows)
        self._membership = self._owner[:, None] == np.arange(len(self._names))
        # The likelihoods of a window that shows too little to go by.
        self.blind = np.r_[np.zeros(len(states.label)), 1]
        self._early_steps = model.pipeline.steps(_EARLY_SECONDS)
        self._rule, self.candidate = start_rule(model), Candidate(prior)
        self.case: np.ndarray | None = None
        self.held_back: HeldBack | None = None
        self._nearest: tuple[float, int, np.ndarray] | None = None
        self.set_caution(caution)
        self._reset(held)

    def set_caution(self, caution: float) -> None:
        """`caution`, from 0 to 1, sets the score that a start needs. At infinity nothing starts."""
        self._needed = float(np.interp(caution, np.linspace(0, 1, len(dial := self._rule.dial)), dial, right=np.inf))

    @property
    def idle(self) -> bool:
        """No gesture is held or favoured, and the hand is back from the last."""
        return not (self.held or self._spent or self.candidate.gesture)

    def weigh(self, match: Match) -> np.ndarray:
        """The likelihood of each state, and last of the unknown, relative to the nearest state's."""
        spread = np.empty(len(self._label))
        np.add(match.distances * self._sure, TAIL, out=spread[:-1])
        least = spread.item(spread[:-1].argmin())
        spread[-1] = max(self._unknown_spread, self._least_spread * least)
        return (least / spread) ** self._exponent

    def advance(self, likelihoods: np.ndarray, signs: Signs, sample: int) -> tuple[GestureEvent, ...]:
        """Take one window's likelihoods, and what else it says."""
        belief = self._belief.dot(self._moves)
        belief *= likelihoods + _LEAST_LIKELIHOOD * max(1.0, likelihoods[-1])
        if signs.deliberate and signs.deliberate > 0 and not self.held:
            belief *= np.exp(self._encouraged * min(signs.deliberate, _MOST_ENCOURAGING))
        *shares, lasting, returning, total = belief.dot(self._readout).tolist()
        self._belief = belief = belief / total
        self.case = self.held_back = None
        candidate = self.candidate
        candidate.hear(signs.deliberate)

        events: tuple[GestureEvent, ...] = ()
        if self.held:
            least = _EARLY_END_PROBABILITY if self._steps_held < self._early_steps else _END_PROBABILITY
            if self.gesture and lasting >= least * total:
                self._steps_held += 1
                self._confidence += (lasting / total - self._confidence) / self._steps_held
                return events
            # A gesture that takes over at once shares the intent of the one before.
            events, candidate.steps, candidate.tired = (self._end(sample),), self._steps_held, 1.0
        elif self._spent and returning < _RETURNED * total:
            self._hold(0, 0)
        if (best := max(shares)) < _FAVOURED * total:
            if self._nearest:
                self.held_back = HeldBack(self._names[self._nearest[1]], self._rule.reason_against(self._nearest[2]))
            candidate.gesture, candidate.steps, self._nearest = 0, 0, None
            return events
        gesture = shares.index(best)
        self.case = candidate.case(gesture, belief, best / total, (sum(shares) - best) / total, signs)
        score, odds = self._rule(self.case).tolist()
        if score <= self._needed:
            if chance(odds) > (self._nearest[0] if self._nearest else _NEARLY):
                self._nearest = chance(odds), gesture, self.case
            return events
        self._steps_held, self._confidence = 1, chance(odds)
        self.held = GestureEvent("start", self._names[gesture], sample, self._confidence, 0.0)
        self._belief = belief * np.where(self._owner == gesture, 1, _OVERRULED)
        candidate.gesture, candidate.steps, self._nearest = 0, 0, None
        candidate.started()
        self._hold(gesture, gesture)
        return (*events, self.held)

    def finish(self, sample: int) -> list[GestureEvent]:
        events = [self._end(sample)] if self.held else []
        self._reset(None)
        return events

    def _hold(self, gesture: int, spent: int) -> None:
        """`spent` is the gesture that has had its start: the hand's return from it cannot give another."""
        self.gesture, self._spent = gesture, spent
        returning = is_tail(self._phase) & (self._owner == spent)
        rivals = (self._owner != 0) & (self._owner != gesture) & ~returning
        self._moves: np.ndarray = self._transitions * np.exp(-self._inertia * rivals)
        starting = self._membership * rivals[:, None]
        columns = [starting, self._label == gesture, returning, np.ones(len(rivals))]
        self._readout: np.ndarray = np.column_stack(columns)

    def _end(self, sample: int) -> GestureEvent:
        assert self.held
        event = GestureEvent("end", self.held.gesture, sample, self._confidence, 0.0)
        self.held = None
        self._hold(0, self._spent)
        return event

    def _reset(self, held: GestureEvent | None) -> None:
        """Begin at rest, or in a gesture that is already `held`. If the model has no such gesture, it ends next."""
        self.held = held
        self._steps_held, self.candidate.gesture, self.candidate.steps, self._nearest = 1, 0, 0, None
        self.candidate.tired = 0.0
        self._confidence = held.confidence if held else 0.0
        gesture = self._names.index(held.gesture) if held and held.gesture in self._names else 0
        self._hold(gesture, gesture)
        start = (self._label == gesture) & ((self._phase == Phase.REST) | is_core(self._phase))
        self._belief = start / start.sum()


def _inertia(prior: Prior) -> np.ndarray:
    """For each state, the log-likelihood that it must make up in 100 ms while its gesture has not started."""
    states = prior.model.states
    centres, width = states.means @ prior.basis, states.means.shape[1]
    needed = np.where(is_tail(states.phase), _TAIL_INERTIA, 0.0)
    for gesture in np.unique(states.gesture[states.phase == Phase.HOLD]):
        own = states.gesture == gesture
        apart = max(np.square(centres[~own] - centres[k]).sum(1).min(initial=np.inf) for k in states.core_of(gesture))
        lead = _TEMPER * (TAIL + width) / 2 * math.log1p(apart / (TAIL + width))
        needed[own & (states.phase < Phase.RISE)] += min(_INERTIA, _INERTIA_SHARE * lead)
    return needed
