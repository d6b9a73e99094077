"""The scored try-out of a new model."""

import random

import numpy as np

from myolive.calibration.plan import Task
from myolive.calibration.scoring import started
from myolive.calibration.snapshot import Trial
from myolive.recognition.live.recognizer import Recognizer

_FEW_GESTURES = 4


class TryOut:
    """Each gesture in a shuffled order, twice if there are few. `recognised` is the gesture now held."""

    def __init__(self, recognizer: Recognizer, shuffler: random.Random) -> None:
        gestures = recognizer.model.gestures
        rounds = [shuffler.sample(gestures, len(gestures)) for _ in range(2 if len(gestures) <= _FEW_GESTURES else 1)]
        self.tasks = [Task(gesture, 0, 1.0, 2.0, 1.2) for one in rounds for gesture in one]
        self.recognizer = recognizer
        self.recognised: str | None = None
        self._heard: tuple[str, ...] = ()

    def begin(self) -> None:
        self.recognizer.finish()
        self._heard, self.recognised = (), None

    def push(self, frames: np.ndarray) -> None:
        if decisions := self.recognizer.push(frames):
            self._heard += started(decisions)
            self.recognised = decisions[-1].gesture

    def trial(self, gesture: str) -> Trial:
        return Trial(gesture, self._heard)
