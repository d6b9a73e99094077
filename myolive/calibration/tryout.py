"""The scored try-out of a new model."""

import random

import numpy as np

from myolive.acquisition.motion_rows import LatestMotion
from myolive.calibration.plan import BRIEF_SECONDS, Plan, Task, motion_task, usual_brief
from myolive.calibration.snapshot import Trial
from myolive.recognition.live.recognizer import Recognizer
from myolive.recognition.scoring.events import starts_in

_FEW_GESTURES = 4


class TryOut:
    """Each gesture in a shuffled order, twice if there are few. `recognised` is the last to start in this try."""

    def __init__(self, recognizer: Recognizer, plan: Plan, shuffler: random.Random) -> None:
        gestures = recognizer.model.gestures
        rounds = [shuffler.sample(gestures, len(gestures)) for _ in range(2 if len(gestures) <= _FEW_GESTURES else 1)]
        brief = {*plan.brief, *(usual_brief(recognizer.model) - set(plan.gestures))}
        self.tasks = [
            motion_task(gesture, 0)
            if gesture in recognizer.model.arm_motions
            else Task(gesture, 0, 1.0, BRIEF_SECONDS if gesture in brief else 2.0, 1.2, gesture in brief)
            for one in rounds
            for gesture in one
        ]
        self.recognizer, self.motion = recognizer, LatestMotion()
        self.recognised: str | None = None
        self._heard: tuple[str, ...] = ()

    def begin(self) -> None:
        self.recognizer.finish()
        self._heard, self.recognised = (), None

    def push(self, frames: np.ndarray) -> None:
        if decisions := self.recognizer.push(frames, self.motion.beside(len(frames), self.recognizer.model.rate)):
            self._heard += tuple(start.gesture for start in starts_in(decisions))
            self.recognised = self._heard[-1] if self._heard else None

    def trial(self, gesture: str) -> Trial:
        return Trial(gesture, self._heard)
