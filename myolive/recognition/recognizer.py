"""The only path from frames to decisions."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from myolive.dsp.conditioning import Conditioner
from myolive.dsp.features import extract
from myolive.recognition.decision import Decision, GestureEvent
from myolive.recognition.model import Model
from myolive.recording import REST, Recording, check_frames


class Recognizer:
    def __init__(self, model: Model, *, caution: float = 0.5) -> None:
        self.model, self.caution = model, caution
        self.sample, self.rotation, self.mirrored = 0, 0.0, False
        self._history: list[Model] = []
        self._active: str | None = None
        self._votes: list[str] = []
        self._follow = model.proportional.follow() if model.proportional else None
        self.interrupt()

    def calibrate_rest(self, emg: ArrayLike) -> None:
        """Measure today's noise from a few seconds of rest."""

    def resync(self, recording: Recording) -> None:
        """Find today's band position from rest and one known gesture."""

    def learn(self, recordings: Iterable[Recording]) -> None:
        """Add examples or gestures. `model` becomes a new Model, which can be saved."""
        model = replace(self.model, recordings=[*self.model.recordings, *recordings])
        self._history.append(self.model)
        self.model = model

    def undo(self) -> bool:
        """Take back the last `learn`; False if there is none."""
        if not self._history:
            return False
        self.model = self._history.pop()
        return True

    def interrupt(self) -> None:
        """Frames were lost: the next window starts afresh, and a held gesture goes on."""
        self._tail = np.zeros((0, self.model.channels))
        self._conditioner = Conditioner(self.model.settings.filters, self.model.rate, self.model.channels)

    def finish(self) -> list[GestureEvent]:
        """The stream stopped: end any held gesture. Pushing may go on afterwards."""
        self.interrupt()
        active, self._active, self._votes = self._active, None, []
        return [GestureEvent("end", active, self.sample, 1.0, 0.0)] if active else []

    def push(self, frames: ArrayLike) -> list[Decision]:
        model = self.model
        new = check_frames(frames, model.channels)
        self.sample += len(new)
        self._tail = np.vstack([self._tail, self._conditioner.stream(new)])
        decisions = []
        while len(self._tail) >= model.window:
            window, sample = self._tail[: model.window], self.sample - len(self._tail) + model.window
            self._tail = self._tail[model.step :]
            x = extract(self._conditioner.windows(window[None]), model.settings.features, model.context)[0]
            scores = model.linear[0] @ x + model.linear[1]
            p = model.estimator.probabilities(x) if model.estimator else np.exp(scores - scores.max())
            p = p / p.sum()
            label, events = model.labels[p.argmax()], []
            self._votes = [*self._votes[-2:], label]
            if self._active and self._active not in self._votes:
                events.append(GestureEvent("end", self._active, sample, float(p.max()), 0.0))
                self._active = None
            if not self._active and label != REST and self._votes == [label] * 3:
                events.append(GestureEvent("start", label, sample, float(p.max()), 0.7))
                self._active = label
            decisions.append(
                Decision(
                    sample,
                    label,
                    dict(zip(model.labels, p.tolist(), strict=True)),
                    tuple(events),
                    self._active,
                    0.7 if self._active else 0.0,
                    self.rotation,
                    (),
                    self._follow(window) if self._follow else {},
                )
            )
        return decisions
