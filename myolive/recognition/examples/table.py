"""The labelled windows a model learns from. A model keeps them, to refit to noise, a dead pod or new examples."""

from dataclasses import dataclass, fields, replace

import numpy as np

from myolive.dsp.feature_context import FeatureContext
from myolive.recognition.examples.phases import is_core, is_tail
from myolive.recognition.features.pipeline import Pipeline

MAX_WINDOWS = 12_000
_MAX_VALUES = 24_000_000


@dataclass(frozen=True, eq=False)
class Examples:
    """One row a window, after the causal filters and with channels in the order of the calibration.

    gesture: 0 for rest, else 1 + its place in the model's gestures. variant: which kind of rest, or part of a phase.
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

    def cores_of(self, known: int) -> np.ndarray:
        """Which rows are at the core of the first `known` gestures."""
        return is_core(self.phase) & (self.gesture <= known)

    @property
    def repetition(self) -> np.ndarray:
        """A number for each row, which grows wherever a gesture begins or ends."""
        return np.cumsum(
            np.diff(self.label, prepend=-1).astype(bool) | (~self.follows & np.r_[self.follows[1:], False])
        )

    def repetitions(self, gestures: int) -> np.ndarray:
        """How many times each gesture was really made. Rows drawn from a starter model have a correction."""
        real = is_core(self.phase) & ~self.correction.any(1)
        first = np.unique(self.repetition[real], return_index=True)[1]
        return np.bincount(self.gesture[real][first], minlength=gestures + 1)[1:]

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
        return np.where(is_tail(self.phase), 0, self.gesture)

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
        kept = evenly(states, most or capacity(*self.windows.shape[1:]))
        lost = np.bincount(states, self.weight) / np.bincount(states, self.weight * kept)
        return replace(self, weight=self.weight * lost[states]).where(kept)


def capacity(frames: int, channels: int) -> int:
    return min(MAX_WINDOWS, _MAX_VALUES // (frames * channels))


def evenly(groups: np.ndarray, most: int) -> np.ndarray:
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
