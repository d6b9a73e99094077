"""The `everyday` recordings: two minutes each of five activities, in which no gesture was meant."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np
from scoring.contestant import Watched
from scoring.streams import Figures, Performance, Piece, amid, frames, perform

from myolive import Recording
from myolive.recording import REST

ACTIVITIES = ("type", "phone", "write", "walk", "other")
# The start of each recording is kept for calibration, and never tested on.
_RESERVED_SECONDS = 12
_LESSON_SECONDS = 60


class Activity:
    def __init__(self, person: Path) -> None:
        self.name, self._signals = person.name, _read(person)

    def calibration(self) -> list[Recording]:
        """Six seconds each of typing and phone use, as a calibration asks for movement to ignore."""
        return [Recording(emg[frames(5) : frames(11)], REST) for emg in self._signals[:2]]

    def signal(self, skip: float = 0) -> np.ndarray:
        """Nine minutes to test on, less the first `skip` seconds of each kind."""
        return np.vstack([emg[frames(_RESERVED_SECONDS + skip) :] for emg in self._signals])

    def perform(self, recognizer: Watched, pieces: Sequence[Piece], skip: float = 0) -> Performance:
        """Play the pieces spread through the activity."""
        return perform(recognizer, amid(self.signal(skip), pieces))

    def gain_from_ignoring(self, plain: Watched, taught: Watched, pieces: Sequence[Piece]) -> Figures:
        """Teach one of two like recognizers to ignore a minute of all five activities, and play both the remainder."""
        each = _LESSON_SECONDS / len(ACTIVITIES)
        lesson = slice(frames(_RESERVED_SECONDS), frames(_RESERVED_SECONDS + each))
        taught.learn([Recording(emg[lesson], REST) for emg in self._signals])
        before, after = (self.perform(recognizer, pieces, each).figures() for recognizer in (plain, taught))
        return after | {f"{name}_before": value for name, value in before.items()}


def people_in(data: Path) -> list[Path]:
    people = sorted(data.glob("everyday/S*"), key=lambda path: int(path.name[1:]))
    if not people:
        raise SystemExit(f"{data} holds no everyday/S*; see docs/benchmarks.md.")
    return people


@lru_cache(2)
def _read(person: Path) -> list[np.ndarray]:
    return [np.loadtxt(person / "ADL" / f"{name}_EMG.csv", delimiter=",")[:, 1:] for name in ACTIVITIES]
