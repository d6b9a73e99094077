"""Letting the gestures' centres follow the wearer a little, without labels.

Self-training can run away, so it is guarded. It learns only while the decoder and the classifier agree on a held
gesture, only from the first seconds of each hold, and on a leash: a centre never moves all the way to what it sees,
rest never moves, and nothing is saved.
"""

import numpy as np

from myolive.recognition.examples.phases import Phase
from myolive.recognition.model.model import Model

_BATCH_SECONDS, _MOST_SECONDS_A_HOLD = 0.5, 4.0
# Seconds of holding over which a gesture's own shift, and the shift common to all gestures, settle.
_OWN_SECONDS, _COMMON_SECONDS = 15.0, 20.0
_LEASH = 0.3
# A starter model begins farther from the wearer, so it follows this many times faster.
_STARTER_HASTE = 3


class Drift:
    def __init__(self, model: Model) -> None:
        states, pipeline = model.states, model.pipeline
        self._batch = pipeline.steps(_BATCH_SECONDS)
        self.longest = pipeline.steps(_MOST_SECONDS_A_HOLD)
        self._seconds = self._batch * pipeline.step_seconds
        self._shifts = np.zeros((len(model.gestures) + 1, states.means.shape[1]))  # row 0 is the common one
        self._applies = (
            (states.gesture[:, None] == np.arange(len(self._shifts)))
            & (states.held | (states.phase == Phase.RISE))[:, None]
        ).astype(float)
        self._applies[:, 0] = states.phase != Phase.REST
        self._waiting: list[list[np.ndarray]] = [[] for _ in self._shifts]
        self._haste = _STARTER_HASTE if model.examples is None else 1

    @property
    def shift(self) -> np.ndarray:
        """(states, features): how far each whitened centre has moved."""
        return self._applies.dot(self._shifts)

    def observe(self, gesture: int, offset: np.ndarray) -> bool:
        """Take a window's offset from the centre it was recognised by. True if the centres moved."""
        waiting = self._waiting[gesture]
        waiting.append(offset)
        if len(waiting) < self._batch:
            return False
        mean = np.add.reduce(waiting) / self._batch
        waiting.clear()
        for row, seconds in ((gesture, _OWN_SECONDS), (0, _COMMON_SECONDS)):
            self._shifts[row] += self._haste * self._seconds / seconds * (mean - _LEASH * self._shifts[row])
        return True
