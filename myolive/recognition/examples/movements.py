"""A movement is the burst of one gesture, as the mean features of its parts. It is what a wearing is learned from."""

from typing import NamedTuple

import numpy as np

from myolive.recognition.examples.phases import Phase, is_core
from myolive.recognition.examples.table import Examples
from myolive.recording import runs

PARTS = 4
# A longer hold shows nothing more about where its gesture lies.
LONGEST_SECONDS = 1.2
MOST_KEPT = 60


class Shown(NamedTuple):
    """Movements whose gestures are known. gesture: numbered from 1. parts: (movements, PARTS, features)."""

    gesture: np.ndarray
    parts: np.ndarray

    def reordered(self, reordering: np.ndarray) -> "Shown":
        return Shown(self.gesture, self.parts[:, :, reordering])

    def after(self, earlier: "Shown | None") -> "Shown":
        return (
            Shown(*(np.concatenate(pair)[-MOST_KEPT:] for pair in zip(earlier, self, strict=True))) if earlier else self
        )


def in_parts(rows: np.ndarray) -> np.ndarray:
    """(rows, columns) -> (PARTS, columns): the mean over each equal part."""
    return rows.repeat(PARTS, axis=0).reshape(PARTS, len(rows), -1).mean(1)


def movements_in(examples: Examples, features: np.ndarray, gestures: int) -> Shown:
    """Each repetition of the first `gestures`."""
    gesture = (
        examples.gesture * (examples.gesture <= gestures) * (is_core(examples.phase) | (examples.phase == Phase.PEAK))
    )
    spans = [(start, stop) for start, stop in runs(examples.repetition * (gesture > 0)) if gesture[start]]
    parts = np.array([in_parts(features[start:stop]) for start, stop in spans]).reshape(-1, PARTS, features.shape[1])
    return Shown(gesture[[start for start, _ in spans]], parts)
