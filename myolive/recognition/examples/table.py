"""The labelled windows a model learns from. A model keeps them, to refit to noise, a dead pod or new examples."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from myolive.dsp.feature_context import FeatureContext
from myolive.dsp.windows import take_windows
from myolive.recognition.examples.prompts import Phase, Repetition, find_repetitions, relabel
from myolive.recognition.features.gaps import bridged_stretches, paced_starts
from myolive.recognition.features.pipeline import Pipeline
from myolive.recording import REST, UNLABELLED, Recording

MAX_WINDOWS = 12_000
_MAX_VALUES = 24_000_000
# A repetition was skipped if its rise is below this many nepers, or this share of its gesture's median.
_LEAST_RISE, _LEAST_RISE_SHARE = 0.25, 0.25


@dataclass(frozen=True, eq=False)
class Examples:
    """One row a window, after the causal filters and with channels in the order of the calibration.

    gesture: 0 for rest, else 1 + its place in the model's gestures. variant: which kind of rest.
    follows: it came one step after the row before. noise: the power by which its day was noisier, for each channel.
    correction: added to its features; it has no columns unless some rows were drawn from a starter model.
    """

    windows: np.ndarray
    gesture: np.ndarray
    phase: np.ndarray
    variant: np.ndarray
    weight: np.ndarray
    follows: np.ndarray
    noise: np.ndarray
    correction: np.ndarray

    @classmethod
    def of(cls, windows: np.ndarray, gesture: np.ndarray, phase: np.ndarray, follows: np.ndarray) -> "Examples":
        count = len(windows)
        noise = np.zeros((count, windows.shape[2]), np.float32)
        return cls(windows, gesture, phase, np.zeros(count, int), np.ones(count), follows, noise, np.zeros((count, 0)))

    def __len__(self) -> int:
        return len(self.windows)

    def arrays(self) -> dict[str, np.ndarray]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def where(self, kept: np.ndarray) -> "Examples":
        chosen = {name: array[kept] for name, array in self.arrays().items()}
        return Examples(**chosen | {"follows": (self.follows & np.r_[False, kept[:-1]])[kept]})

    def holds_of(self, known: int) -> np.ndarray:
        """Which rows are holds of the first `known` gestures."""
        return (self.phase == Phase.HOLD) & (self.gesture <= known)

    def reordered(self, order: np.ndarray) -> "Examples":
        return replace(self, windows=self.windows[:, :, order])

    def then(self, other: "Examples") -> "Examples":
        width = max(self.correction.shape[1], other.correction.shape[1])
        a, b = (
            (part if part.correction.shape[1] == width else replace(part, correction=np.zeros((len(part), width))))
            for part in (self, other)
        )
        return Examples(*map(np.concatenate, zip(a.arrays().values(), b.arrays().values(), strict=True)))

    @property
    def label(self) -> np.ndarray:
        """What the classifier should call each window: a release is rest."""
        return np.where(self.phase == Phase.RELEASE, 0, self.gesture)

    @property
    def classes(self) -> np.ndarray:
        """The labels, numbered from 0 whether or not there is rest."""
        return np.unique(self.label, return_inverse=True)[1]

    @property
    def power(self) -> np.ndarray:
        return np.einsum("wfc,wfc->wc", self.windows, self.windows, dtype=float) / self.windows.shape[1]

    def features(self, pipeline: Pipeline, context: FeatureContext) -> np.ndarray:
        features = pipeline.features(self.windows, self.follows, context)
        return features + self.correction if self.correction.size else features

    def states(self) -> np.ndarray:
        """The state of each row, numbered in order of label, gesture, phase and variant."""
        key = np.ravel_multi_index((self.label, self.gesture, self.phase, self.variant), (1024, 1024, 8, 2**20))
        return np.unique(key, return_inverse=True)[1]

    def thinned(self, most: int | None = None) -> "Examples":
        """At most about `most` rows, taken evenly from the largest states, which keep their total weight."""
        states = self.states()
        kept = _evenly(states, most or _capacity(*self.windows.shape[1:]))
        lost = np.bincount(states, self.weight) / np.bincount(states, self.weight * kept)
        return replace(self, weight=self.weight * lost[states]).where(kept)


def _capacity(frames: int, channels: int) -> int:
    return min(MAX_WINDOWS, _MAX_VALUES // (frames * channels))


def _evenly(groups: np.ndarray, most: int) -> np.ndarray:
    """A mask that keeps small groups whole and an equal, evenly spread number from each large one."""
    sizes = np.bincount(groups)
    ordered = np.sort(sizes)
    allowance = max(1, int(np.max((most - np.cumsum(ordered) + ordered) / np.arange(len(sizes), 0, -1))))
    kept = np.ones(len(groups), bool)
    for group in np.flatnonzero(sizes > allowance):
        rows = np.flatnonzero(groups == group)
        kept[rows] = False
        kept[rows[np.linspace(0, len(rows) - 1, allowance).astype(int)]] = True
    return kept


@dataclass
class _Stretch:
    """The windows of one unbroken part of a recording."""

    signal: np.ndarray
    starts: np.ndarray
    labels: np.ndarray
    repetitions: list[Repetition]
    origin: str
    first_frame: int


def cut_examples(
    recordings: Sequence[Recording], pipeline: Pipeline, floor: float, known: Sequence[str] = ()
) -> tuple[Examples | None, tuple[str, ...], list[str]]:
    """The examples in the recordings, the `known` gestures followed by any new ones, and notes on what was dropped."""
    stretches = [
        _stretch(recording, start, stop, clock, pipeline, floor)
        for recording in recordings
        for start, stop, clock in bridged_stretches(recording)
        if stop - start >= pipeline.window
    ]
    notes: list[str] = []
    labelled = _clean(stretches, pipeline, notes) if pipeline.settings.clean_labels else map(_as_given, stretches)
    columns = [(names, phases, np.arange(len(names)) > 0) for names, phases in labelled]
    if not columns:
        return None, tuple(known), notes
    names, phases, follows = map(np.concatenate, zip(*columns, strict=True))
    # The next gesture's onset can cover all the hold of a very brief one, and every gesture needs a hold.
    usable = {REST, *known, *names[phases == Phase.HOLD]}
    kept = (phases != Phase.IGNORED) & np.array([name in usable for name in names])
    if not kept.any():
        return None, tuple(known), notes
    gestures = tuple(dict.fromkeys([*known, *(name for name in names[kept] if name != REST)]))
    number = {name: index + 1 for index, name in enumerate(gestures)}
    gesture = np.array([number.get(name, 0) for name in names])

    # Thinned before the windows are cut, so that hours of signal need no more memory than minutes.
    groups = np.unique((gesture * len(Phase) + phases)[kept], return_inverse=True)[1]
    kept[kept] = _evenly(groups, _capacity(pipeline.window, pipeline.channels))
    masks = np.split(kept, np.cumsum([len(stretch.starts) for stretch in stretches])[:-1])
    windows = np.concatenate(
        [
            _compact(take_windows(stretch.signal, stretch.starts[mask], pipeline.window))
            for stretch, mask in zip(stretches, masks, strict=True)
        ]
    )
    follows &= np.r_[False, kept[:-1]]
    return Examples.of(windows, gesture[kept], phases[kept], follows[kept]), gestures, notes


def _stretch(
    recording: Recording, start: int, stop: int, clock: np.ndarray, pipeline: Pipeline, floor: float
) -> _Stretch:
    signal = pipeline.conditioner().stream(recording.emg[start:stop])
    starts = paced_starts(clock, pipeline.window, pipeline.step)
    labels = recording.labels[start + starts + pipeline.window // 2]
    repetitions = []
    if pipeline.settings.clean_labels:
        batches = np.array_split(starts, 1 + len(starts) * pipeline.window // 2**15)
        power = np.vstack([np.square(take_windows(signal, batch, pipeline.window)).mean(1) for batch in batches])
        repetitions = find_repetitions(np.log1p(power / floor), labels, pipeline)
    return _Stretch(signal, starts, labels, repetitions, recording.origin, start)


def _as_given(stretch: _Stretch) -> tuple[np.ndarray, np.ndarray]:
    labels = stretch.labels
    return labels, np.select([labels == UNLABELLED, labels == REST], [Phase.IGNORED, Phase.REST], Phase.HOLD)


def _clean(stretches: list[_Stretch], pipeline: Pipeline, notes: list[str]) -> list[tuple[np.ndarray, np.ndarray]]:
    rises: dict[str, list[float]] = {}
    for repetition in (r for stretch in stretches for r in stretch.repetitions):
        if repetition.rise is not None:
            rises.setdefault(repetition.gesture, []).append(repetition.rise)
    least = {name: max(_LEAST_RISE, _LEAST_RISE_SHARE * float(np.median(values))) for name, values in rises.items()}
    labelled = []
    for stretch in stretches:
        skipped = [r.rise is not None and r.rise < least[r.gesture] for r in stretch.repetitions]
        for repetition in (r for r, dropped in zip(stretch.repetitions, skipped, strict=True) if dropped):
            seconds = (stretch.first_frame + stretch.starts[repetition.start] + pipeline.window / 2) / pipeline.rate
            place = f" of {stretch.origin}" if stretch.origin else ""
            notes.append(f"Left out {repetition.gesture} at {seconds:.1f} s{place}: the arm stayed at rest.")
        labelled.append(relabel(stretch.labels, stretch.repetitions, skipped, pipeline))
    return labelled


def _compact(windows: np.ndarray) -> np.ndarray:
    whole = np.clip(windows, -128, 127).astype(np.int8)
    return whole if np.array_equal(whole, windows) else windows.astype(np.float32)
