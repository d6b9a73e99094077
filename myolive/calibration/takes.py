"""What is recorded for a task, and the recording of it."""

from dataclasses import dataclass

import numpy as np

from myolive.acquisition.source import StreamFormat
from myolive.calibration.plan import Phase, Task
from myolive.quality.onsets import decibels, strongest
from myolive.recording import REST, Recording
from myolive.storage.profiles.index import Grade

_FULL_EFFORT_DB = 30
_EFFORT_SECONDS = 0.2


@dataclass(frozen=True, eq=False)
class Take:
    """An accepted recording, labelled as prompted. Everyday movement is labelled rest, as it is to be ignored."""

    label: str
    number: int
    grade: Grade
    recording: Recording

    @property
    def is_gesture(self) -> bool:
        return Task(self.label, self.number).is_gesture


class Recorder:
    """Collects the frames of one task, which are also its clock."""

    def __init__(self, task: Task, stream: StreamFormat) -> None:
        self.task, self._stream = task, stream
        ends = np.round(np.cumsum([task.countdown, task.hold, task.relax]) * stream.rate).astype(int).tolist()
        self._spans: dict[Phase, tuple[int, int]] = {
            "countdown": (0, ends[0]),
            "hold": (ends[0], ends[1]),
            "relax": (ends[1], ends[2]),
        }
        self._emg = np.zeros((ends[2], stream.channels))
        self._gaps: dict[int, int] = {}
        self._count = 0

    @property
    def full(self) -> bool:
        return self._count == len(self._emg)

    @property
    def phase(self) -> Phase:
        return next((phase for phase, (_, stop) in self._spans.items() if self._count < stop), "relax")

    @property
    def seconds(self) -> float:
        return self._count / self._stream.rate

    def timing(self) -> tuple[float, float]:
        """Seconds left in the phase, and the share of it that has passed."""
        start, stop = self._spans[self.phase]
        return (stop - self._count) / self._stream.rate, (self._count - start) / max(1, stop - start)

    def take(self, frames: np.ndarray) -> int:
        """Add frames up to the end of the phase, and say how many that was."""
        count = min(len(frames), self._spans[self.phase][1] - self._count)
        self._emg[self._count : self._count + count] = frames[:count]
        self._count += count
        return count

    def note_gap(self, lost: int) -> None:
        self._gaps[self._count] = self._gaps.get(self._count, 0) + lost

    def recording(self) -> Recording:
        """A gesture with the rest around it; for any other task, the hold alone."""
        start, stop = self._spans["hold"]
        labels = np.full(len(self._emg), REST, dtype=object)
        if self.task.is_gesture:
            labels[start:stop] = self.task.label
        whole = recording_from(self._stream, self._emg, labels, self._gaps)
        return whole if self.task.is_gesture else whole.cut(start, stop)


class EffortMeter:
    """How far the latest frames rise above `rest`, from 0 to 1."""

    def __init__(self, stream: StreamFormat) -> None:
        self.rest: np.ndarray | None = None
        self._rectified = stream.rectified
        self._latest = np.zeros((max(2, round(_EFFORT_SECONDS * stream.rate)), stream.channels))

    def add(self, frames: np.ndarray) -> None:
        self._latest = np.vstack([self._latest, frames])[-len(self._latest) :]

    def set_rest(self, frames: np.ndarray) -> None:
        self.rest = self._power(frames)

    @property
    def effort(self) -> float:
        if self.rest is None:
            return 0.0
        rise = strongest(decibels(self._power(self._latest), self.rest) - decibels(self.rest, self.rest))
        return float(np.clip(rise / _FULL_EFFORT_DB, 0, 1))

    def _power(self, frames: np.ndarray) -> np.ndarray:
        return np.square(frames, dtype=float).mean(0) if self._rectified else frames.var(0)


def recording_from(stream: StreamFormat, emg: np.ndarray, labels: np.ndarray | None, gaps: dict[int, int]) -> Recording:
    return Recording(emg, labels, stream.rate, gaps=gaps, rectified=stream.rectified, simulated=stream.simulated)
