"""Events on further laboratories' clips of held poses, in case the gate has learned to know a laboratory."""

from pathlib import Path

import numpy as np
from generate.population import wearings
from scoring.contestant import Setup, Tested
from scoring.streams import Performance, Piece, frames, perform

from myolive import Recording
from myolive.recognition.scoring.events import Cue
from myolive.recording import REST
from myolive.storage.reading import read_recordings


def motions(person: Path, setup: Setup) -> Performance:
    """Three of each pose's five trials train, and the other two test."""
    trials = next(w.recordings for w in wearings(person.parents[1], "motions") if w.person == person.name)
    training, test = ([trial for at, trial in enumerate(trials) if (at % 5 < 3) == early] for early in (True, False))
    return _between_rests(person, training, test, setup)


def laval(person: Path, setup: Setup) -> Performance:
    return _between_rests(person, read_recordings([person / "training0"]), read_recordings([person / "Test0"]), setup)


def changes(person: Path, setup: Setup) -> Performance:
    """Two seconds of each test clip, with one pose turning straight into the next."""
    tested = Tested(person.parents[1], frozenset({person.name}))
    clips = [(clip.labels[0], clip.emg[-frames(2) :]) for clip in read_recordings([person / "Test0"])]
    pieces = [Piece(emg, None if name == REST else Cue(name, 0, len(emg))) for name, emg in clips]
    return perform(setup.calibrated(read_recordings([person / "training0"]), tested), pieces)


def shift(person: Path, setup: Setup) -> Performance:
    test = read_recordings(sorted(person.glob("trial_*")))
    return _between_rests(person, read_recordings([person / "training"]), test, setup)


def _between_rests(person: Path, training: list[Recording], test: list[Recording], setup: Setup) -> Performance:
    """Each test clip of a pose, shuffled, with two seconds of a test clip of rest on either side."""
    random, pieces = np.random.default_rng(0), []
    rests = [clip.emg[-frames(2) :] for clip in test if clip.labels[0] == REST]
    for clip in (test[at] for at in random.permutation(len(test)) if test[at].labels[0] != REST):
        rest = rests[random.integers(len(rests))]
        emg = np.vstack([rest, clip.emg, rest])
        pieces.append(Piece(emg, Cue(clip.labels[0], 0, len(emg))))
    return perform(setup.calibrated(training, Tested(person.parents[1], frozenset({person.name}))), pieces)
