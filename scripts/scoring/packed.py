"""Tasks on the sets that are packed as one file a person: `short`, `subtle`, `halved`, `signs` and `eating`."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from generate.population import half_lost, packed
from scoring.contestant import Setup, Tested, Watched
from scoring.streams import Performance, Piece, frames, joined, perform

from myolive import Recording
from myolive.recognition.scoring.events import Cue
from myolive.recording import REST

GRIPS = ("freehand", "cylindrical", "tripod")
Clip = tuple[str, np.ndarray]


def _tested(path: Path) -> Tested:
    return Tested(path.parents[1], frozenset({path.stem}))


def _calibrated(path: Path, setup: Setup, clips: Sequence[Clip]) -> Watched:
    return setup.calibrated([Recording(rows[:, :8], name) for name, rows in clips], _tested(path))


def _spliced(recognizer: Watched, clips: Sequence[Clip], rest: np.ndarray, pause: int) -> Performance:
    """The clips in shuffled order, each followed by `pause` frames of rest."""
    random, pieces = np.random.default_rng(0), [Piece(rest[:pause, :8])]
    for name, rows in (clips[at] for at in random.permutation(len(clips))):
        emg = np.vstack([rows, rest[random.integers(len(rest) - pause + 1) :][:pause]])[:, :8]
        pieces.append(Piece(emg, Cue(name, 0, len(emg))))
    return perform(recognizer, pieces)


def short(path: Path, setup: Setup) -> Performance:
    """Each pose is taught for one second."""
    groups = packed(path)
    rest = np.vstack([rows[frames(1) :] for name, rows in groups["test"] if name == REST])
    clips = [clip for clip in groups["test"] if clip[0] != REST]
    return _spliced(_calibrated(path, setup, groups["train"]), clips, rest, frames(1))


def subtle(path: Path, setup: Setup, pairs: Sequence[tuple[str, str]]) -> Performance:
    """The first half of each 30 s hold of one group trains, and 2 s pieces from the end of another's test."""
    groups, results = packed(path), []
    for taught, tested in pairs:
        halves = [(name, rows[frames(0.5) : len(rows) // 2]) for name, rows in groups[taught]]
        ends = {name: rows[-frames(10) :] for name, rows in groups[tested]}
        clips = [(name, piece) for name, rows in ends.items() if name != REST for piece in np.split(rows, 5)]
        results.append(_spliced(_calibrated(path, setup, halves), clips, ends[REST], frames(2)))
    return joined(results)


def halved(path: Path, setup: Setup, starter: bool = False) -> Performance:
    """The first series trains, or its extension resyncs `classic`, and the second tests."""
    groups = packed(path)
    taught = [half_lost(*take) for take in groups["first"]]
    recognizer = setup.starter("classic", _tested(path)) if starter else setup.calibrated(taught, _tested(path))
    if starter:
        recognizer.resync(next(recording for recording in taught if "extension" in recording.labels))
    pieces = [Piece(rows[:, :8], None if n == REST else Cue(n, 0, len(rows))) for n, rows in groups["second"]]
    return perform(recognizer, pieces, half_lost=True)


def eating(path: Path, setup: Setup) -> Performance:
    meals = [Piece(rows[:, :8]) for ((_, rows),) in packed(path).values()]
    return perform(setup.starter("classic", _tested(path)), meals, half_lost=True)


def signs(path: Path, setup: Setup, repetitions: int = 5) -> Performance | None:
    """EMG alone. No rest was recorded, so it is made of the quietest 0.2 s of the quieter training clips."""
    takes, window = packed(path)["all"], frames(0.2)
    made = {name: [rows[:, :8].astype(float) for each, rows in takes if each == name] for name, _ in takes}
    made = {name: clips for name, clips in made.items() if len(clips) > repetitions + 1}
    if len(made) < 15:
        return None
    taught = [(name, emg) for name, clips in made.items() for emg in clips[:repetitions]]
    levels = [np.convolve(np.abs(emg).mean(1), np.ones(window), "valid") for _, emg in taught]
    quieter = np.argsort([level.min() for level in levels], kind="stable")[: len(taught) // 2]
    rest = np.vstack([taught[at][1][levels[at].argmin() :][:window] for at in quieter])
    clips = [(name, emg) for name, clips in made.items() for emg in clips[repetitions:][-5:]]
    return _spliced(_calibrated(path, setup, [*taught, (REST, rest)]), clips, rest, frames(1))
