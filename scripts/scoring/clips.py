"""Window accuracy on the `laval` and `shift` recordings, whose clips each hold one pose throughout."""

from pathlib import Path

import numpy as np
from scoring.contestant import Setup, Tested
from scoring.streams import Figures

from myolive import Recording
from myolive.recognition.scoring.playback import play
from myolive.recognition.scoring.windows import score_windows
from myolive.storage.reading import read_recordings


def laval(person: Path, setup: Setup, clips: int) -> Figures:
    training = read_recordings([person / "training0"])[: 7 * clips]
    return _accuracy(person, training, read_recordings([person / "Test0", person / "Test1"]), setup)


def shift(person: Path, setup: Setup) -> Figures:
    test = read_recordings(sorted(person.glob("trial_*")))
    return _accuracy(person, read_recordings([person / "training"]), test, setup)


def _accuracy(person: Path, training: list[Recording], test: list[Recording], setup: Setup) -> Figures:
    """The test clips are played back to back. Windows that straddle two of them are not scored."""
    recognizer = setup.calibrated(training, Tested(person.parents[1], frozenset({person.name})))
    stream = Recording(np.vstack([clip.emg for clip in test]), np.concatenate([clip.labels for clip in test]))
    counts = score_windows(play(recognizer, stream), stream.labels, recognizer.model.window)
    return {"accuracy": 100 * sum(n for (label, decided), n in counts.items() if label == decided) / counts.total()}
