"""From each window's distances to gesture events: the forward filter of a hidden Markov model.

A gesture runs rest -> onset -> peak -> hold -> release -> rest. Evidence accumulates, so a clear gesture starts
sooner than a doubtful one, and a burst that looks like another gesture is explained as this one's release. One more
state, at a fixed distance, takes whatever is like nothing the model knows.
"""

import math

import numpy as np

from myolive.recognition.examples.prompts import Phase
from myolive.recognition.live.decision import GestureEvent
from myolive.recognition.model.classifier import TAIL, Match, likelihood_exponent
from myolive.recognition.model.model import Model

# Windows overlap and their errors last, so 100 ms counts as this share of one independent observation.
_TEMPER = 0.24
_LEAST_LIKELIHOOD = math.exp(-13)
# With hundreds of features, the unknown state's lead over the others could overflow.
_LARGEST_LOG_LIKELIHOOD = 200
_START_LOG_ODDS, _END_PROBABILITY = 2.0, 0.01
# The lead, in log-likelihood for each 100 ms, below which a gesture that is not yet held gains no ground. Without it
# a tense rest or a tiring hold, barely closer to another gesture, would add up to a start.
# It is at most this share of the lead that the gesture itself would have, or a faint one could never start.
_INERTIA, _INERTIA_SHARE = 0.8, 0.25
# The unknown state's distance, as a multiple of that of a typical known window.
_UNKNOWN_DISTANCE = 2.5

_REST, _ONSET, _HELD, _RELEASE = range(4)
_STAGE = {Phase.REST: _REST, Phase.ONSET: _ONSET, Phase.PEAK: _HELD, Phase.HOLD: _HELD, Phase.RELEASE: _RELEASE}
# The natural logarithm of the chance, in 100 ms, of each move: within one gesture, and to or from anything else.
_WITHIN = {(_ONSET, _HELD): -1.0, (_HELD, _HELD): -2.3, (_HELD, _RELEASE): -4.5, (_RELEASE, _HELD): -4.5}
_BETWEEN = {
    (_REST, _REST): -2.3,
    (_REST, _ONSET): -4.5,
    (_REST, _HELD): -7.5,
    (_ONSET, _REST): -1.0,
    (_ONSET, _ONSET): -5.5,
    (_ONSET, _HELD): -5.0,
    (_HELD, _REST): -5.5,
    (_HELD, _ONSET): -13.0,
    (_HELD, _HELD): -12.5,
    (_RELEASE, _REST): -1.7,
    (_RELEASE, _ONSET): -10.0,
}
# For a gesture learned from clips, which show no onset or release.
_ENTER_DIRECTLY, _LEAVE_DIRECTLY = -7.5, -5.0


def transitions(gesture: np.ndarray, phase: np.ndarray, step_seconds: float) -> np.ndarray:
    """The chance of going from each state to each other in one step."""
    stage = np.array([_STAGE[p] for p in phase])
    same = (gesture[:, None] == gesture) & (gesture > 0)
    logs = np.full(same.shape, -np.inf)
    for table, applies in ((_BETWEEN, ~same), (_WITHIN, same)):
        for (origin, target), value in table.items():
            logs[applies & (stage[:, None] == origin) & (stage == target)] = value
    resting, held = stage == _REST, stage == _HELD
    logs[np.ix_(resting, held & ~np.isin(gesture, gesture[stage == _ONSET]))] = _ENTER_DIRECTLY
    logs[np.ix_(held & ~np.isin(gesture, gesture[stage == _RELEASE]), resting)] = _LEAVE_DIRECTLY
    # A move's chance is shared among the states of the stage it leads to.
    siblings = ((gesture[:, None] == gesture) & (stage[:, None] == stage)).sum(0)
    rates = np.exp(logs) / siblings * (step_seconds / 0.1)
    np.fill_diagonal(rates, 0)
    rates /= np.maximum(rates.sum(1, keepdims=True) / 0.95, 1)
    return rates + np.diag(1 - rates.sum(1))


def _inertia(model: Model) -> np.ndarray:
    """For rest and each gesture, the log-likelihood a step that it must make up before it starts."""
    states = model.states
    centres, width = states.means @ model.whitening, states.means.shape[1]
    inertia = [0.0]
    for gesture, centre in enumerate(centres[states.phase == Phase.HOLD], 1):
        apart = np.square(centres[states.gesture != gesture] - centre).sum(1).min(initial=np.inf)
        lead = _TEMPER * likelihood_exponent(width) * math.log1p(apart / (TAIL + width))
        inertia.append(min(_INERTIA, _INERTIA_SHARE * lead))
    return np.array(inertia) * model.pipeline.step_seconds / 0.1


class Decoder:
    """`weigh` turns a window's distances into likelihoods, and `advance` turns those into events."""

    def __init__(self, model: Model, caution: float, held: GestureEvent | None = None) -> None:
        states = model.states
        self._names = ("", *model.gestures)
        self._features, self._step_seconds = states.means.shape[1], model.pipeline.step_seconds
        self._typical_distance = model.typical_distance
        self._label = np.r_[states.label, 0]
        self._phase = np.r_[states.phase, Phase.REST]
        self._transitions = transitions(np.r_[states.gesture, 0], self._phase, self._step_seconds)
        self._membership = (self._label[:, None] == np.arange(len(self._names))).astype(float)
        self._inertia = _inertia(model)[self._label]
        # The likelihoods of a window that shows too little to go by.
        self.blind = np.r_[np.zeros(len(states.label)), 1]
        self.held: GestureEvent | None = None
        self.steps_held = 0
        self._confidence, self._belief = 0.0, np.zeros(len(self._label))
        self.set_caution(caution)
        self._reset(held)

    def set_caution(self, caution: float) -> None:
        """From 0, responsive, to 1, cautious: how much evidence a start needs, and how familiar it must look."""
        lean = caution - 0.5
        temper = _TEMPER * math.exp(-0.9 * lean) * min(self._step_seconds / 0.1, 2)
        self._exponent = temper * likelihood_exponent(self._features)
        self._least_spread = math.exp(-_LARGEST_LOG_LIKELIHOOD / self._exponent)
        self._start_probability = 1 / (1 + math.exp(-_START_LOG_ODDS - 4 * lean))
        self._unknown_spread = TAIL + _UNKNOWN_DISTANCE * math.exp(-0.9 * lean) * self._typical_distance

    def weigh(self, match: Match) -> np.ndarray:
        """The likelihood of each state, and last of the unknown, relative to the nearest state's."""
        spread = np.empty(len(self._label))
        np.add(match.distances, TAIL, out=spread[:-1])
        spread[-1] = max(self._unknown_spread, self._least_spread * spread[match.state])
        return (spread[match.state] / spread) ** self._exponent

    def advance(self, likelihoods: np.ndarray, sample: int) -> tuple[GestureEvent, ...]:
        """Take one window's likelihoods, as `weigh` gave them or as another classifier corrected them."""
        belief = self._belief.dot(self._moves)
        belief *= likelihoods + _LEAST_LIKELIHOOD * max(1.0, likelihoods[-1])
        masses = belief.dot(self._membership).tolist()
        total = sum(masses)
        self._belief = belief / total

        events: tuple[GestureEvent, ...] = ()
        if self.held:
            if self.gesture and (confidence := masses[self.gesture] / total) >= _END_PROBABILITY:
                self.steps_held += 1
                self._confidence += (confidence - self._confidence) / self.steps_held
                return events
            events = (self._end(sample),)
        masses[0] = 0.0
        if (best := max(masses)) > self._start_probability * total:
            self._hold(masses.index(best))
            self.steps_held, self._confidence = 1, best / total
            self.held = GestureEvent("start", self._names[self.gesture], sample, self._confidence, 0.0)
            events += (self.held,)
        return events

    def finish(self, sample: int) -> list[GestureEvent]:
        events = [self._end(sample)] if self.held else []
        self._reset(None)
        return events

    def _hold(self, gesture: int) -> None:
        self.gesture: int = gesture
        rivals = (self._label != 0) & (self._label != gesture)
        self._moves: np.ndarray = self._transitions * np.exp(-self._inertia * rivals)

    def _end(self, sample: int) -> GestureEvent:
        assert self.held
        event = GestureEvent("end", self.held.gesture, sample, self._confidence, 0.0)
        self.held = None
        self._hold(0)
        return event

    def _reset(self, held: GestureEvent | None) -> None:
        """Begin at rest, or in a gesture that is already `held`. If the model has no such gesture, it ends next."""
        self.held, self.steps_held = held, 1
        self._confidence = held.confidence if held else 0.0
        self._hold(self._names.index(held.gesture) if held and held.gesture in self._names else 0)
        start = (self._label == self.gesture) & np.isin(self._phase, (Phase.REST, Phase.HOLD))
        self._belief = start / start.sum()
