"""Where each gesture is expected before anything of today has been seen, and how surely. See docs/recognition.md."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from myolive.dsp.features import DEFAULT_FEATURES
from myolive.recognition.examples.movements import PARTS, in_parts
from myolive.recognition.examples.phases import Phase
from myolive.recognition.features.placement import turned_means
from myolive.recognition.model.model import Model
from myolive.recognition.model.starters import PEOPLE, has_starter_features, load_starter
from myolive.recognition.model.states import regularised, whitening
from myolive.recognition.model.variation import Variation, variation_for

# Student's t with this many degrees of freedom: far from every state, a window proves little.
TAIL = 25.0
# Fewer gestures may be a correction, which looks like another gesture and would seem to show a turned band.
GESTURES_THAT_PLACE = 3
# People's scatter counts as this many windows beside the wearer's, so a thin calibration gives a wide model.
_PEOPLES_WINDOWS = 300
# The features are far from independent, so a movement's log-likelihood counts for this share.
TEMPER = 0.15
# With fewer features than this, distances scatter too widely for their mean to be called typical.
_FEWEST_DIMENSIONS, _FIRMER = 16, 1.2
# The chance that a wearing is not the calibration's own.
_ANOTHER_DAY = 0.6


class Prior:
    """Works in a space, `features @ basis`, where windows have unit variance and a day's shifts are uncorrelated.

    repetition, common: (features,), and own: (gestures, features), are the variances of one repetition, of today's
    shift in all gestures and of that in each. turned: (fractions, states, features), the centres.
    templates: (fractions, gestures, PARTS, features), each gesture as one movement.
    `fitted` is the model under today's noise and bad pods, if those differ.
    """

    def __init__(self, model: Model, fitted: Model | None = None) -> None:
        self.model = fitted = fitted or model
        states, variation = fitted.states, variation_for(fitted)
        repetitions = model.examples.repetitions(len(model.gestures)) if model.examples else np.zeros(1)
        taught = repetitions[:, None] > 0
        share = _PEOPLES_WINDOWS / (_PEOPLES_WINDOWS + len(fitted.examples or ()))
        white = whitening(regularised((1 - share) * states.scatter + share * variation.window, model.pipeline, states))
        self.basis = white @ np.linalg.eigh(white.T @ (variation.day_common + variation.day_own) @ white)[1]
        self._covariances = covariances = Variation(*(self.basis.T @ part @ self.basis for part in variation))
        self.variances = variances = Variation(*(np.maximum(part.diagonal(), 1e-9) for part in covariances))
        self.repetition = variances.repetition
        self.common = _ANOTHER_DAY * variances.day_common if taught.any() else variances.person_common
        calibration = self.repetition / np.maximum(repetitions, 1)[:, None]
        own = np.where(taught, _ANOTHER_DAY * (variances.day_own + calibration), variances.person_own)
        self.own = np.broadcast_to(own, (len(model.gestures), len(self.common)))
        means = states.means
        if taught.any() and fitted is model and has_starter_features(model):
            means = means + self._toward_people(model, calibration) @ np.linalg.inv(self.basis)
        self.turned = turned_means(means, model.pipeline.reorderings) @ self.basis
        self.templates = self._as_movements() @ self.turned[:, None]
        self.middle = self.templates.mean((0, 1, 2)) if model.gestures else np.zeros(len(self.common))

    @cached_property
    def shifting(self) -> np.ndarray:
        """(states, gestures): how much of its gesture's shift a state has, which for one near rest is little."""
        states = self.model.states
        loudness = np.log(states.levels + 1e-3 * states.levels.max())
        loudness -= loudness[states.gesture == 0].min(initial=loudness.min())
        own = states.gesture[:, None] == 1 + np.arange(len(self.own))
        full = [max(loudness[states.core_of(number + 1)].mean(), 1e-9) for number in range(len(self.own))]
        return own * np.where(states.held[:, None], 1, np.minimum(loudness[:, None] / full, 1))

    @cached_property
    def any_pose(self) -> np.ndarray:
        """Whitens a window's offset from `middle`, if it shows any pose at all, taught or not."""
        return whitening(np.eye(len(self.common)) + self._covariances.pose)

    @cached_property
    def telling(self) -> np.ndarray:
        """Projects movements so that two of one gesture lie a squared distance of about 1 apart, and others farther."""
        white = whitening(self._covariances.repetition + 1e-6 * np.eye(len(self.common)))
        apart, axes = np.linalg.eigh(white.T @ self._covariances.pose @ white)
        weight = np.maximum(apart, 1e-9) / (1 + np.maximum(apart, 0))
        return white @ axes * np.sqrt(weight / weight.sum() / 2)

    @cached_property
    def _untaught(self) -> np.ndarray:
        parts = self._covariances
        spread = parts.pose * (1 + 1 / max(1, len(self.own))) + parts.repetition + np.diag(self.common)
        return whitening(spread)

    def as_untaught(self, movements: np.ndarray) -> np.ndarray:
        """The log-likelihood of each movement's mean, if it is no gesture of the model."""
        distances = np.square((movements - self.middle) @ self._untaught).sum(-1)
        return log_likelihood(distances, len(self.common)) + TEMPER * np.log(self._untaught.diagonal()).sum()

    @cached_property
    def typical_distance(self) -> float:
        """How far a known window lies from its state, squared: the number of features, if all states spread alike.

        Features that are not logarithmic spread more the louder the gesture, so for them the widest state counts,
        made somewhat more firmly than in training.
        """
        model, typical = self.model, float(max(len(self.common), _FEWEST_DIMENSIONS))
        if model.examples and not set(model.settings.features) <= set(DEFAULT_FEATURES):
            state = model.examples.states()
            firmer = replace(model.examples, windows=model.examples.windows * np.float32(_FIRMER))
            distances = np.square((model.features_of(firmer) - model.states.means[state]) @ self.basis).sum(1)
            typical = max([typical, *(np.median(distances[state == k]) for k in np.flatnonzero(model.states.held))])
        return typical

    def _as_movements(self) -> np.ndarray:
        """(gestures, PARTS, states): the share of each state in each part. A hold begins with its peak."""
        states = self.model.states
        shares, each = np.zeros((len(self.own), PARTS, len(states.phase))), np.eye(len(states.phase))
        for number, parts in enumerate(shares, 1):
            peak, hold, stroke = (
                np.flatnonzero((states.gesture == number) & (states.phase == phase))
                for phase in (Phase.PEAK, Phase.HOLD, Phase.STROKE)
            )
            parts[:] = np.mean([in_parts(each[run]) for run in (np.r_[peak, hold], stroke) if len(run)], axis=0)
        return shares

    def _toward_people(self, model: Model, noise: np.ndarray) -> np.ndarray:
        """(states, features): part of what sets a calibration apart is only that day's, or the `noise` of its few
        repetitions. So each gesture is drawn toward other people's of its name.
        """
        states, variances, orders = model.states, self.variances, model.pipeline.reorderings
        shift = np.zeros_like(states.means)
        people = load_starter(PEOPLE)
        others = people.states
        number = np.array([-1, *(people.gestures.index(g) + 1 if g in people.gestures else -1 for g in model.gestures)])
        pairs = (number[states.gesture, None] == others.gesture) & (states.phase[:, None] == others.phase)
        known = (pairs := pairs & (states.part[:, None] == others.part)).any(1)
        if len(np.unique(states.gesture[held := known & states.held])) < GESTURES_THAT_PLACE:
            return shift
        worn = turned_means(others.means[pairs.argmax(1)], orders)[:, :, orders].swapaxes(1, 2)
        differences = (worn.reshape(-1, *shift.shape) - states.means) @ self.basis
        noise = noise[states.gesture - 1]
        surprise = np.square(differences) / (variances.person_common + variances.person_own + noise)
        surprise = surprise[:, held].mean((1, 2))
        # The wearer may mean something else by these names. And gestures that are drawn would outdo those that are not.
        difference = differences[surprise.argmin()] * min(1, 1.5 / surprise.min()) * known[states.held].mean()
        common = difference[held].mean(0)
        shift[known] = ((difference - common) * (variances.day_own / 2 + noise) / (variances.person_own + noise))[known]
        return shift + np.outer(states.gesture > 0, common * variances.day_common / 2 / variances.person_common)


def log_likelihood(distances: np.ndarray, features: int) -> np.ndarray:
    """Of a movement at this squared distance, but for the term that depends on the variance alone."""
    return -TEMPER * (TAIL + features) / 2 * np.log1p(np.maximum(distances, 0) / TAIL)
