"""The only path from frames to decisions. It has no threads, clock or I/O."""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from myolive.dsp.features import extract
from myolive.dsp.smoothing import Smoother
from myolive.errors import InputError
from myolive.recognition.classifier import Classifier
from myolive.recognition.decision import Decision, GestureEvent
from myolive.recognition.decoder import Decoder
from myolive.recognition.drift import Drift
from myolive.recognition.examples import Examples, cut_examples
from myolive.recognition.model import Model
from myolive.recognition.monitor import BLOCK_SECONDS, Monitor, added_noise, differs
from myolive.recognition.placement import Placement, channel_orders, placements
from myolive.recognition.prompts import Phase
from myolive.recognition.rotation import LOOK_SECONDS, PlacementScorer, RotationTracker, belief_in
from myolive.recognition.training import as_recordings, count_labels
from myolive.recognition.updating import degraded, extended, personalised
from myolive.recording import Recording, check_frames

MAX_UNDO = 20
_SHORTEST_REST_SECONDS = 0.5
# Strength is 1 at this multiple of the calibration's effort, and follows the signal with this time constant.
_FULL_STRENGTH, _STRENGTH_SECONDS = 1.5, 0.12
# A held gesture this far from its centre, as a multiple of a typical window's distance, may be only noise.
_POOR_FIT = 1.7
_LEAST_PROBABILITY, _ESTIMATOR_TEMPER = 1e-4, 0.6


class Recognizer:
    """Turns frames into decisions. The same frames give the same decisions however they are chunked.

    `caution` runs from 0 (responsive) to 1 (cautious) and can be changed at any time.
    """

    def __init__(self, model: Model, *, caution: float = 0.5) -> None:
        if not isinstance(model, Model):
            raise InputError("A Recognizer needs a Model; make one with train or load_model.")
        self.sample = 0
        self._model, self._history = model, deque[Model](maxlen=MAX_UNDO)
        self._caution = _check_caution(caution)
        self._placements = placements(model.channels)
        self._orders = channel_orders(model.channels)
        self._tracker, self._monitor = RotationTracker(model), Monitor(model)
        self._follow = model.proportional.follow() if model.proportional else None
        self._decoder = Decoder(model, caution)
        self._level = 0.0
        self._added_noise = np.zeros(model.channels)
        self._dead = np.zeros(model.channels, bool)
        self._use(model)

        self._block_steps, self._look_steps = model.pipeline.steps(BLOCK_SECONDS), model.pipeline.steps(LOOK_SECONDS)
        self._strength_rate = 1 - math.exp(-model.pipeline.step_seconds / _STRENGTH_SECONDS)
        self._raw = np.zeros((model.window + (self._block_steps - 1) * model.step, model.channels))
        self._filtered = np.zeros_like(self._raw) if model.settings.filters else self._raw
        self._since_look = 0
        self.interrupt()

    @property
    def model(self) -> Model:
        """The model with all that `learn` and `resync` have added, ready to save."""
        return self._model

    @property
    def rotation(self) -> float:
        """How far the band is turned from where it was calibrated, from -4 to 4 pods."""
        return self._placements[self._tracker.placement].rotation

    @property
    def mirrored(self) -> bool:
        """Whether the band is flipped, or on the other arm."""
        return self._placements[self._tracker.placement].mirrored

    @property
    def noise(self) -> np.ndarray:
        """Each channel's noise power: today's once it has been measured, else the calibration's."""
        measured = self._monitor.noise
        return (self._model.context.noise[np.argsort(self._order)] if measured is None else measured).copy()

    @property
    def caution(self) -> float:
        return self._caution

    @caution.setter
    def caution(self, caution: float) -> None:
        self._caution = _check_caution(caution)
        self._decoder.set_caution(caution)

    def push(self, frames: ArrayLike) -> list[Decision]:
        """Take any number of frames, as (frames, channels), and return the decisions that they complete."""
        raw = check_frames(frames, self._raw.shape[1])
        filtered = raw if self._filtered is self._raw else self._conditioner.stream(raw)
        decisions, taken = [], 0
        while taken < len(raw):
            count = min(len(raw) - taken, self._window_end - self._filled)
            self._raw[self._filled : self._filled + count] = raw[taken : taken + count]
            if self._filtered is not self._raw:
                self._filtered[self._filled : self._filled + count] = filtered[taken : taken + count]
            taken += count
            self._filled += count
            self.sample += count
            if self._filled == self._window_end:
                decisions.append(self._decide())
        return decisions

    def interrupt(self) -> None:
        """Frames were lost: the next window starts afresh, and a held gesture goes on."""
        pipeline = self._model.pipeline
        self._filled, self._window_end, self._block_resting = 0, pipeline.window, True
        self._conditioner = pipeline.conditioner()
        self._smoother = Smoother(pipeline.smoothing) if len(pipeline.smoothing) > 1 else None

    def finish(self) -> list[GestureEvent]:
        """The stream stopped: end any held gesture. Pushing may go on afterwards."""
        self.interrupt()
        return self._decoder.finish(self.sample)

    def calibrate_rest(self, emg: ArrayLike | Recording) -> None:
        """Measure today's noise from a few seconds of rest."""
        if isinstance(emg, Recording):
            self._model.pipeline.check_recording(emg)
        frames = check_frames(emg.emg if isinstance(emg, Recording) else emg, self._model.channels)
        if len(frames) < _SHORTEST_REST_SECONDS * self._model.rate:
            raise InputError(f"{len(frames)} frames of rest are too few to measure noise; give two seconds or more.")
        self._monitor.measure_rest(self._model.pipeline.conditioner().stream(frames))
        self._adapt(estimator_too=True)

    def place(self, rotation: float, mirrored: bool = False) -> None:
        """Say where the band sits, in pods from where it was calibrated."""
        if not (isinstance(rotation, Real) and math.isfinite(rotation)):
            raise InputError(f"A rotation of {rotation!r} cannot be used; give a number of pods.")
        self._tracker.believe(belief_in(Placement(float(rotation), bool(mirrored)), self._model.channels))
        self._settle(self._model)

    def resync(self, recording: Recording | Iterable[Recording]) -> None:
        """Find today's band position from rest and one known gesture, or several.

        One gesture can fit a mirror image almost as well; the gestures that follow then settle it.
        """
        model = self._model
        seen, gestures = self._cut(recording)
        seen = seen.where(seen.gesture <= len(model.gestures))
        if not (seen.phase == Phase.HOLD).any():
            cause = f"{gestures[-1]!r} is not in the model" if gestures != model.gestures else "No gesture was made"
            raise InputError(f"{cause}; resync with rest and then one of {', '.join(model.gestures)}.")
        # The band is more often put back as it was, which decides between placements that fit equally.
        self._tracker.believe(self._evidence_in(seen) + 0.2 * belief_in(model.placement, model.channels))
        self._settle(model if model.examples else personalised(model, self._in_calibration_order(seen)))

    def learn(self, recordings: Recording | Iterable[Recording]) -> None:
        """Add examples of known gestures, of new ones, or of movement to ignore (labelled rest)."""
        model = self._model
        new, gestures = self._cut(recordings)
        before = replace(model, placement=self._placements[self._tracker.placement])
        belief = np.maximum(
            self._tracker.belief - self._tracker.belief.max(), belief_in(before.placement, model.channels)
        )
        if model.settings.track_rotation:
            belief = belief + self._evidence_in(new)
        order = self._orders[int(belief.argmax()) // len(self._classifier.turned)]
        noise = (
            np.zeros(model.channels) if self._monitor.noise is None else added_noise(model, self._monitor.noise[order])
        )
        new = replace(new, windows=new.windows[:, :, order], noise=(new.noise + noise).astype(np.float32))
        updated = extended(model, new, gestures)
        self._history.append(before)
        self._tracker.believe(belief_in(self._placements[int(belief.argmax())], model.channels))
        self._settle(updated)

    def undo(self) -> bool:
        """Take back the last `learn`; False if there is none."""
        if not self._history:
            return False
        model = self._history.pop()
        self._tracker.believe(belief_in(model.placement, model.channels))
        self._settle(model)
        return True

    def _cut(self, given: Recording | Iterable[Recording]) -> tuple[Examples, tuple[str, ...]]:
        model, recordings = self._model, as_recordings(given)
        for recording in recordings:
            model.pipeline.check_recording(recording)
        count_labels(recordings, model.gestures)
        examples, gestures, skipped = cut_examples(recordings, model.pipeline, model.context.floor, model.gestures)
        if skipped and not (examples and examples.gesture.any()):
            raise InputError("The arm stayed at rest during the gesture; make it again, more firmly.")
        if examples is None:
            raise InputError("The recording has no labelled stretch as long as a window; label a second or more.")
        return examples, gestures

    def _evidence_in(self, examples: Examples) -> np.ndarray | float:
        known = (examples.phase == Phase.HOLD) & (examples.gesture <= len(self._model.gestures))
        if not known.any():
            return 0.0
        return self._scorer.of_known(self._working.features_of(examples)[known], examples.gesture[known])

    def _in_calibration_order(self, examples: Examples) -> Examples:
        return replace(examples, windows=examples.windows[:, :, self._order])

    @property
    def _order(self) -> np.ndarray:
        return self._orders[self._tracker.placement // len(self._classifier.turned)]

    def _settle(self, model: Model) -> None:
        """Adopt this model, with the band where the tracker now believes it is."""
        self._model = replace(model, placement=self._placements[self._tracker.placement])
        self._added_noise, self._dead = np.zeros(model.channels), np.zeros(model.channels, bool)
        self._use(self._model)
        self._adapt(estimator_too=True)

    def _adapt(self, estimator_too: bool = False) -> None:
        """Refit if the noise or the dead channels have changed enough."""
        model, monitor, order = self._model, self._monitor, self._order
        noise, dead = self._added_noise, self._dead
        if monitor.bad_channels or dead.any():
            dead = np.isin(order, monitor.bad_channels)
        if monitor.noise is not None and model.settings.adapt_noise:
            noise = added_noise(model, monitor.noise[order])
        if (dead is not self._dead and (dead != self._dead).any()) or differs(model, noise, self._added_noise):
            self._added_noise, self._dead = noise, dead
            if (noise.any() or dead.any()) and not dead.all():
                model = degraded(replace(model, estimator=self._working.estimator), noise, dead, estimator_too)
            self._use(model)
        self._context = self._context._replace(noise=self.noise)

    def _use(self, working: Model) -> None:
        """Prepare all that `_decide` needs of the model in force."""
        states = working.states
        self._working, self._settings = working, working.settings
        self._classifier = Classifier(working)
        self._scorer = PlacementScorer(working, self._classifier)
        self._decoder = Decoder(working, self._caution, self._decoder.held)
        self._drift = Drift(working)
        self._tracking = working.settings.track_rotation and len(self._orders) > 1 and not self._dead.any()
        self._first_states = np.unique(states.label, return_index=True)[1]
        self._label_of = np.unique(states.label, return_inverse=True)[1].tolist()
        self._held_gesture = np.where(states.held, states.gesture, 0).tolist()
        self._rest_level = min(states.levels[states.phase == Phase.REST].tolist(), default=0.0)
        usual = np.r_[0, states.levels[states.phase == Phase.HOLD]] - self._rest_level
        self._full_levels = np.maximum(_FULL_STRENGTH * usual, math.sqrt(working.context.floor)).tolist()
        self._place()

    def _place(self) -> None:
        self._placed = self._tracker.placement
        self._classifier.place(self._placed, self._drift.shift)
        reference = self._working.context.reference[np.argsort(self._order)]
        self._context = self._working.context._replace(noise=self.noise, reference=reference)

    def _decide(self) -> Decision:
        model, settings, decoder, bad = self._working, self._settings, self._decoder, self._monitor.bad_channels
        frames = slice(self._window_end - model.pipeline.window, self._window_end)
        window = self._filtered[None, frames]
        if bad:
            window = window.copy()
            window[:, :, bad] = 0
        level = math.sqrt(np.vdot(window, window) / window.size)
        if settings.filters:
            window = self._conditioner.windows(window)
        features = extract(window, settings.features, self._context, settings.unbiased)[0]
        if self._smoother:
            features = self._smoother(features)

        offsets = self._classifier.offsets(features)
        self._classifier.distances(offsets, decoder.distances)
        state = int(decoder.distances.argmin())
        likelihoods = decoder.weigh(state)
        if model.estimator:
            shares = self._consult_estimator(features, likelihoods)
        else:
            shares = np.maximum.reduceat(likelihoods[:-1], self._first_states).tolist()
        if 2 * len(bad) > model.channels:
            likelihoods[:-1], likelihoods[-1] = 0, 1  # too little is left to go by
        events = decoder.advance(likelihoods, self.sample)

        self._level += self._strength_rate * (level - self._level)
        strength = 0.0
        if decoder.held:
            strength = min(1.0, max(0.0, (self._level - self._rest_level) / self._full_levels[decoder.gesture]))
            if events:
                events = (*events[:-1], events[-1]._replace(strength=strength))
            if decoder.distances[state] < _POOR_FIT * len(features):
                self._block_resting = False
        if gesture := self._held_gesture[state]:
            self._follow_wearer(features, gesture, offsets[state])

        total = sum(shares)
        decision = Decision(
            self.sample,
            model.labels[shares.index(max(shares))],
            {label: share / total for label, share in zip(model.labels, shares)},  # noqa: B905
            events,
            decoder.held.gesture if decoder.held else None,
            strength,
            self._placements[self._placed].rotation,
            bad,
            self._follow(self._raw[frames][:, self._order]) if self._follow else {},
        )
        self._window_end += model.pipeline.step
        if self._window_end > len(self._raw):
            self._end_block()
        return decision

    def _consult_estimator(self, features: np.ndarray, likelihoods: np.ndarray) -> list[float]:
        """Let another classifier weigh the labels; LDA still tells the phases within each label apart."""
        assert self._working.estimator
        shares = self._working.estimator.probabilities(features[self._classifier.reorderings[self._classifier.order]])
        best = np.maximum.reduceat(likelihoods[:-1], self._first_states)
        weights = (shares / shares.max() + _LEAST_PROBABILITY) ** _ESTIMATOR_TEMPER
        likelihoods[:-1] *= (weights / np.maximum(best, 1e-300))[self._label_of]
        return shares.tolist()

    def _follow_wearer(self, features: np.ndarray, gesture: int, offset: np.ndarray) -> None:
        """Learn the band's position and the arm's drift from a window that looks like a held gesture."""
        decoder = self._decoder
        drifting = (
            self._settings.track_drift and gesture == decoder.gesture and decoder.steps_held <= self._drift.longest
        )
        if drifting and self._drift.observe(gesture, offset):
            self._classifier.place(self._placed, self._drift.shift)
        self._since_look += 1
        if self._tracking and self._since_look >= self._look_steps:
            self._since_look = 0
            self._tracker.observe(self._scorer(features), int(features[: len(self._dead)].argmax()))
            if self._tracker.placement != self._placed:
                before, after = self._placements[self._placed], self._placements[self._tracker.placement]
                if before.mirrored != after.mirrored or 0.5 < abs(before.rotation - after.rotation) < 7.5:
                    self._drift = Drift(self._working)  # it was learned under a wrong placement
                self._place()

    def _end_block(self) -> None:
        """Show the monitor the last half second, and move the overlap to the front of the buffer."""
        window, overlap = self._model.window, self._model.window - self._model.step
        raw = self._raw[overlap:]
        filtered = raw if self._filtered is self._raw else self._filtered[overlap:]
        if self._monitor.observe(raw, filtered, self._block_resting):
            self._adapt()
        kept = slice(len(self._raw) - overlap, None)
        self._raw[:overlap] = self._raw[kept]
        if filtered is not raw:
            self._filtered[:overlap] = self._filtered[kept]
        self._filled, self._window_end, self._block_resting = overlap, window, True


def _check_caution(caution: float) -> float:
    if not (isinstance(caution, Real) and 0 <= float(caution) <= 1):
        raise InputError(f"A caution of {caution!r} cannot be used; give a number from 0 (responsive) to 1 (cautious).")
    return float(caution)
