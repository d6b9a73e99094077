"""All that is known about today's wearing of the band, behind one object."""

from dataclasses import replace

import numpy as np

from myolive.recognition.decoding.starting import chance
from myolive.recognition.examples.movements import Shown, movements_in
from myolive.recognition.examples.table import Examples
from myolive.recognition.features.placement import Placement, nearest_placement, order_of, placements
from myolive.recognition.model.classifier import Classifier, Match
from myolive.recognition.model.model import Model
from myolive.recognition.model.prior import Prior
from myolive.recognition.model.shifts import evidence_in
from myolive.recognition.wearing.belief import Belief, Movement
from myolive.recognition.wearing.conditions import Conditions
from myolive.recognition.wearing.cutting import MovementCutter
from myolive.recognition.wearing.monitor import Monitor
from myolive.recognition.wearing.refitting import degraded, evidence_without
from myolive.recognition.wearing.resting import RestFinder

# The log odds of intent at which a movement is as likely work as a gesture.
_MEANT = 2.0


class Wearing:
    """Keeps a model fitted to the band's position, the noise, bad pods and the arm. Every method leaves it consistent.

    model: as trained, with the position last set. prior: that model under today's noise and bad pods.
    classifier: measures today's windows. context: what today's features may know.
    placement: where the band sits. order: the index that puts today's channels in the order of the calibration.
    """

    def __init__(self, model: Model) -> None:
        self._monitor = Monitor(model)
        self._rest_finder = RestFinder(model.pipeline, float(np.sqrt(model.rest_ceiling.mean())))
        self._cutter = MovementCutter(model.pipeline, model.context.floor)
        self.adopt(model, model.placement)

    @property
    def fitted(self) -> Model:
        return self.prior.model

    @property
    def bad_channels(self) -> tuple[int, ...]:
        return self._monitor.bad_channels

    @property
    def measured_noise(self) -> np.ndarray | None:
        return self._monitor.noise

    def adopt(self, model: Model, placement: Placement, same_wearing: bool = False) -> None:
        """Use this model from now on, with the band here. Only in the `same_wearing` do earlier movements count."""
        self._locate(model, nearest_placement(placement, model.channels))
        self.model = replace(model, placement=self.placement)
        self._refit(self._belief.movements if same_wearing else [], estimator_too=True)

    def measure_rest(self, frames: np.ndarray) -> None:
        self._monitor.measure_rest(frames)
        self._refresh(afresh=True)

    def added_noise(self, order: np.ndarray) -> np.ndarray:
        """The power by which today is noisier than the calibration, if the channels are in this order."""
        return Conditions.seen(self._monitor, self.model, order).noise

    def without_bad_pods(self, window: np.ndarray) -> np.ndarray:
        if self.bad_channels:
            window = window.copy()
            window[:, self.bad_channels] = 0
        return window

    def evidence_in(self, examples: Examples) -> tuple[np.ndarray, Shown | None]:
        """The evidence for each of `placements` in examples of known gestures, in today's channel order.

        Also their movements, unless bad pods or noise make those unfit to keep.
        """
        model = self.model
        bad = self._monitor.bad_throughout(examples.windows)
        features = replace(examples, windows=examples.windows * ~bad).features(model.pipeline, self.context)
        shown = movements_in(examples, features, len(model.gestures))
        if bad.any() or self._conditions.dead:
            return evidence_without(bad, model, self._conditions.noise, shown), None
        return evidence_in(self.prior, shown), None if self._conditions.noise.any() else shown

    def _is_ignored(self, match: Match, level: float) -> bool:
        """Whether a window of this RMS fits a movement that was taught as rest, which may well look deliberate."""
        states, (distances, state, _) = self.fitted.states, match
        loud = not states.gesture.item(state) and 3 * states.levels.item(state) > level
        return loud and distances.item(state) < 1.25 * self.prior.typical_distance

    def follow_arm(self, features: np.ndarray, level: float, intent: float, match: Match) -> float | None:
        """Learn from a window, its RMS, the log odds that it is meant as a gesture, and what it is nearest to.

        Returns the greatest log odds of a movement that has just been made.
        """
        if not self.model.gestures:
            return None
        calm, at_rest = self._rest_finder.follow(features, level), not self.fitted.states.label.item(match.state)
        if calm is not None and self.model.settings.track_drift and (at_rest or self._belief.is_untaught(calm)):
            self.classifier.rest_at(calm)
        if not (found := self._cutter.follow(features, level, intent, self._is_ignored(match, level))):
            return None
        parts, intent, held_on = found
        self._belief.add(Movement(parts, chance(1.5 * (intent - _MEANT))), held_on)
        self._place()
        return None if held_on else intent

    def follow_signal(self, raw: np.ndarray, filtered: np.ndarray, resting: bool) -> None:
        """Learn the noise and the bad pods from a window."""
        if self._monitor.observe(raw, filtered, resting):
            self._refresh(afresh=False)

    def _place(self) -> None:
        placement, shifts = self._belief.placement, self._belief.shifts
        self.classifier.place(placement, shifts)
        self._locate(self.model, placement)

    def _locate(self, model: Model, placement: int) -> None:
        self._index, measured = placement, self._monitor.noise
        self.placement, self.order = placements(model.channels)[placement], order_of(placement, model.channels)
        today = np.argsort(self.order)
        noise = model.context.noise[today] if measured is None else measured
        self.context = model.context._replace(noise=noise, reference=model.context.reference[today])

    def _refresh(self, afresh: bool) -> None:
        """Refit if the conditions have changed much, or in any case if `afresh`. Earlier movements then fit no more."""
        self._locate(model := self.model, self._index)
        if afresh or Conditions.seen(self._monitor, model, self.order).differ(self._conditions, model):
            # Other classifiers can take seconds to fit, too long to hold up a decision.
            self._refit([], estimator_too=afresh)

    def _refit(self, movements: list[Movement], estimator_too: bool) -> None:
        model, fitted = self.model, None
        self._conditions: Conditions = (conditions := Conditions.seen(self._monitor, model, self.order))
        if (conditions.noise.any() or conditions.dead) and len(conditions.dead) < model.channels:
            fitted = replace(degraded(model, conditions, estimator_too), shown=None)
        self.prior = Prior(model, fitted)
        self.classifier = Classifier(self.prior)
        # A model refitted around a dead pod fits only the placement it was refitted for.
        turning = model.settings.track_rotation and not conditions.dead
        self._belief: Belief = Belief(self.prior, self._index, movements, turning)
        self._place()
