"""From each window's distances to gesture events: the forward filter of a hidden Markov model.

Evidence accumulates along each gesture's states, so a clear gesture starts sooner than a doubtful one, and a burst
that looks like another gesture is explained as this one's return. One more state, at a fixed distance, takes whatever
is like nothing the model knows.
"""

import math

import numpy as np

from myolive.recognition.examples.phases import Phase, is_core, is_tail
from myolive.recognition.live.decision import GestureEvent, HeldBack
from myolive.recognition.live.starting import Signs, StartRule, inertia, temper
from myolive.recognition.live.transitions import transitions
from myolive.recognition.model.any_pose import knows_any_pose
from myolive.recognition.model.classifier import Match, likelihood_exponent
from myolive.recognition.model.model import TAIL, Model

_LEAST_LIKELIHOOD = math.exp(-13)
# With hundreds of features, the unknown state's lead over the others could overflow.
_LARGEST_LOG_LIKELIHOOD = 200
# A gesture ends when its probability falls this low. One that has only just begun may be a flick, with another
# close behind, so it ends more readily.
_END_PROBABILITY, _EARLY_END_PROBABILITY, _EARLY_SECONDS = 0.025, 0.3, 0.8
# The hand is back from a gesture when the probability of its return falls this low.
_RETURNED = 0.1
# The unknown state's distance, as a multiple of that of a typical known window. It lies farther out where
# `Misfit` can find untaught poses, and with brief gestures, whose windows vary with where they fall on the movement.
_UNKNOWN_DISTANCE, _FAR_UNKNOWN_DISTANCE = 2.5, 4.0
# A start settles what this burst is: every other explanation keeps only this share of its belief.
_OVERRULED = 1e-3


class Decoder:
    """`weigh` turns a window's distances into likelihoods, and `advance` turns those into events.

    held: the start of the gesture now held. gesture: its number, or 0. steps_held: for how long.
    """

    held: GestureEvent | None
    steps_held: int
    _confidence: float
    _belief: np.ndarray

    def __init__(self, model: Model, caution: float, held: GestureEvent | None = None) -> None:
        states = model.states
        self._model, self._names = model, ("", *model.gestures)
        self._label, self._owner = np.r_[states.label, 0], np.r_[states.gesture, 0]
        self._phase = np.r_[states.phase, Phase.REST]
        self._transitions = transitions(self._owner, self._phase, model.pipeline.step_seconds)
        self._inertia = np.r_[inertia(model), 0]
        self._membership = self._owner[:, None] == np.arange(len(self._names))
        # The likelihoods of a window that shows too little to go by.
        self.blind = np.r_[np.zeros(len(states.label)), 1]
        self._early_steps = model.pipeline.steps(_EARLY_SECONDS)
        self.gesture = self._spent = self._waited = 0
        self.held_back: HeldBack | None = None
        self._refused: HeldBack | None = None
        self.set_caution(caution)
        self._reset(held)

    def set_caution(self, caution: float) -> None:
        """`caution`, from 0 to 1, sets how much evidence a start needs, and how familiar it must look."""
        model, lean = self._model, caution - 0.5
        self._exponent = temper(model, lean) * likelihood_exponent(model.states.means.shape[1])
        self._least_spread = math.exp(-_LARGEST_LOG_LIKELIHOOD / self._exponent)
        unknown = _FAR_UNKNOWN_DISTANCE if model.brief or knows_any_pose(model) else _UNKNOWN_DISTANCE
        self._unknown_spread = TAIL + unknown * math.exp(-0.9 * lean) * model.typical_distance
        self._rule = StartRule(model, lean)
        self._hold(self.gesture, self._spent)

    @property
    def idle(self) -> bool:
        """No gesture is held or ready, and the hand is back from the last."""
        return not (self.held or self._spent or self._waited)

    def weigh(self, match: Match) -> np.ndarray:
        """The likelihood of each state, and last of the unknown, relative to the nearest state's."""
        spread = np.empty(len(self._label))
        np.add(match.distances, TAIL, out=spread[:-1])
        spread[-1] = max(self._unknown_spread, self._least_spread * spread[match.state])
        return (spread[match.state] / spread) ** self._exponent

    def advance(
        self, likelihoods: np.ndarray, signs: Signs | None, untaught: bool, sample: int
    ) -> tuple[GestureEvent, ...]:
        """Take one window's likelihoods and, if the gate is on, its signs of intent. An `untaught` pose waits."""
        belief = self._belief.dot(self._moves)
        belief *= likelihoods + _LEAST_LIKELIHOOD * max(1.0, likelihoods[-1])
        if signs and signs.deliberate > 0 and not self.held:
            belief *= self._rule.encouragement(signs.deliberate)
        *readiness, lasting, returning, total = belief.dot(self._readout).tolist()
        self._belief = belief = belief / total

        events: tuple[GestureEvent, ...] = ()
        if self.held:
            least = _EARLY_END_PROBABILITY if self.steps_held < self._early_steps else _END_PROBABILITY
            if self.gesture and lasting >= least * total:
                self.steps_held += 1
                self._confidence += (lasting / total - self._confidence) / self.steps_held
                return events
            # A gesture that takes over at once shares the intent of the one before.
            events, self._waited = (self._end(sample),), self._waited + self.steps_held
        elif self._spent and returning < _RETURNED * total:
            self._hold(0, 0)
        best = max(readiness)
        self._waited = self._waited + 1 if best > total else 0
        gesture = readiness.index(best)
        self.held_back = None if self._waited else self._refused
        self._refused = HeldBack(self._names[gesture], "unfamiliar" if untaught else "work") if self._waited else None
        if not self._waited or untaught:
            return events
        if self._rule.allows(belief * (own := self._owner == gesture), signs, self._waited - 1):
            self.steps_held, self._confidence = 1, self._rule.confidence(gesture, float(belief[own].sum()), signs)
            self.held = GestureEvent("start", self._names[gesture], sample, self._confidence, 0.0)
            self._belief = belief * np.where(own, 1, _OVERRULED)
            self._hold(gesture, gesture)
            events, self._refused = (*events, self.held), None
        return events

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
        starting = self._membership * (rivals * self._rule.readiness)[:, None]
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
        self.steps_held = 1
        self._confidence = held.confidence if held else 0.0
        gesture = self._names.index(held.gesture) if held and held.gesture in self._names else 0
        self._hold(gesture, gesture)
        start = (self._label == gesture) & ((self._phase == Phase.REST) | is_core(self._phase))
        self._belief = start / start.sum()
