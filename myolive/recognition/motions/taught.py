"""The arm motions that a model knows: the track of each repetition, and of movement to ignore."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from myolive.recognition.motions.finding import ACTIVE, LONGEST_SECONDS, STILL, loudness_of
from myolive.recognition.motions.shapes import fit_scale, squashed
from myolive.recognition.motions.track import ARM_COLUMNS, MUSCLES, TICK_SECONDS, at_pace, speed_of, ticks_in

MAX_MOTIONS, MAX_REPETITIONS, MAX_IGNORED_SECONDS = 50, 10, 90
# Each repetition is also expected at these paces. Warping covers what lies between, and a little beyond.
_PACES = (0.5, 1.0, 1.5, 2.2)
# A motion may be cut short once this share of its way is behind it.
_ENOUGH_OF_THE_WAY = 0.75
_OPENING_TICKS = 4


class Templates(NamedTuple):
    """Every repetition at every pace, end to end, each after one cell that stands for "not begun".

    cells: their ticks, scaled. entries: the cells for "not begun".
    For each cell: its `owner`, an index into the names; whether its template `may_end` there; and that template's
    `length` in ticks and the `way` that it goes, in degrees.
    """

    cells: np.ndarray
    entries: np.ndarray
    owner: np.ndarray
    may_end: np.ndarray
    length: np.ndarray
    way: np.ndarray


class Typical(NamedTuple):
    """The medians over a motion's repetitions."""

    seconds: float
    top_speed: float


@dataclass(frozen=True, eq=False)
class Motions:
    """repetitions: each motion's tracks, oldest first. ignored: the tracks of other movement, end to end.

    floor, calm: the least power of the EMG that counts, and the loudness of rest.
    quiet: the motions that leave no trace in the EMG, which therefore cannot stand in for the motion sensor.
    """

    repetitions: Mapping[str, tuple[np.ndarray, ...]]
    ignored: np.ndarray
    floor: float
    calm: float
    quiet: tuple[str, ...] = ()

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(self.repetitions)

    @cached_property
    def typical(self) -> list[Typical]:
        """For each of the names."""
        each = (
            [(len(ticks) * TICK_SECONDS, max(STILL, speed_of(ticks).max())) for ticks in tracks]
            for tracks in self.repetitions.values()
        )
        return [Typical(*np.median(figures, axis=0).tolist()) for figures in each]

    @cached_property
    def _scale(self) -> np.ndarray:
        return fit_scale(self.repetitions.values(), self.ignored.shape[1])

    def scaled(self, ticks: np.ndarray) -> np.ndarray:
        return (squashed(ticks) @ self._scale).astype(np.float32)

    @cached_property
    def templates(self) -> Templates:
        paced = [
            (owner, np.vstack([np.zeros(ticks.shape[1]), at_pace(ticks, pace)]))
            for owner, tracks in enumerate(self.repetitions.values())
            for ticks in tracks
            for pace in _PACES
        ]
        lengths = [len(ticks) for _, ticks in paced]
        ways = [np.cumsum(speed_of(ticks)) / ticks_in(1) for _, ticks in paced]
        return Templates(
            self.scaled(np.vstack([ticks for _, ticks in paced])),
            np.cumsum([0, *lengths[:-1]]),
            np.repeat([owner for owner, _ in paced], lengths),
            np.concatenate([way > _ENOUGH_OF_THE_WAY * way[-1] for way in ways]),
            np.repeat(lengths, lengths) - 1,
            np.repeat([way[-1] for way in ways], lengths),
        )

    @cached_property
    def scaled_ignored(self) -> np.ndarray:
        return self.scaled(self.ignored)

    @cached_property
    def openings(self) -> np.ndarray:
        """The scaled muscles at the start of the motions that begin with the hand in a pose."""
        first = np.vstack([ticks[:_OPENING_TICKS] for tracks in self.repetitions.values() for ticks in tracks])
        return self.scaled(first[loudness_of(first) > self.calm + ACTIVE])[:, ARM_COLUMNS:]

    def stored(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        lengths = {name: [len(ticks) for ticks in tracks] for name, tracks in self.repetitions.items()}
        ticks = np.vstack([ticks for tracks in self.repetitions.values() for ticks in tracks])
        header = {"lengths": list(lengths.items()), "floor": self.floor, "calm": self.calm, "quiet": self.quiet}
        return header, {"ticks": ticks, "ignored": self.ignored}


def restore_motions(
    header: dict[str, Any], arrays: dict[str, np.ndarray], gestures: Sequence[str], channels: int
) -> Motions:
    """Raises a ValueError for anything that `stored` would not have given."""
    lengths, ticks, ignored = dict(header["lengths"]), arrays["ticks"], arrays["ignored"]
    each = [length for counts in lengths.values() for length in counts]
    floor, calm, quiet = float(header["floor"]), float(header["calm"]), tuple(header["quiet"])
    if not (
        0 < len(lengths) <= MAX_MOTIONS
        and set(quiet) <= set(lengths) <= set(gestures)
        and all(0 < len(counts) <= MAX_REPETITIONS for counts in lengths.values())
        and all(type(length) is int and 0 < length <= 2 * ticks_in(LONGEST_SECONDS) for length in each)
        and ticks.shape == (sum(each), ARM_COLUMNS + channels)
        and ignored.shape[1:] == ticks.shape[1:]
        and len(ignored) <= ticks_in(MAX_IGNORED_SECONDS)
        and all(a.dtype == np.float32 and np.abs(a).max(initial=0) < 1e5 for a in (ticks, ignored))
        and np.abs(ticks[:, MUSCLES]).max() < 40
        and 0 < floor <= 1
        and 0 <= calm < 100
    ):
        raise ValueError("not arm motions that myolive wrote")
    tracks = iter(np.split(ticks, np.cumsum(each)[:-1]))
    repetitions = {name: tuple(next(tracks) for _ in counts) for name, counts in lengths.items()}
    return Motions(repetitions, ignored, floor, calm, quiet)
