"""What is recorded for a task, and the recording of it."""

from collections import deque
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from myolive.acquisition.motion_rows import latest_beside
from myolive.acquisition.source import Imu, StreamFormat
from myolive.calibration.plan import Phase, Task
from myolive.errors import InputError
from myolive.quality.onsets import decibels, strongest
from myolive.recording import REST, Recording
from myolive.storage.profiles.index import Grade, Session
from myolive.storage.profiles.profile import Profile
from myolive.storage.writing import imu_extras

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


def load_takes(profile: Profile, session: Session) -> dict[Take, str]:
    """Each take that can still be read, with the name of its file."""
    takes = {}
    for entry in session.entries:
        with suppress(InputError):
            takes[Take(entry.label, entry.number, entry.grade, profile.load_recording(entry.file))] = entry.file
    return takes


class Recorder:
    """Collects the frames of one task, which are also its clock. `lead` seconds before the countdown are not kept."""

    def __init__(self, task: Task, stream: StreamFormat, lead: float = 0) -> None:
        self.task, self._stream, self._lead = task, stream, round(lead * stream.rate)
        ends = np.round(np.cumsum([lead + task.countdown, task.hold, task.relax]) * stream.rate).astype(int).tolist()
        self._spans: dict[Phase, tuple[int, int]] = {
            "countdown": (0, ends[0]),
            "hold": (ends[0], ends[1]),
            "relax": (ends[1], ends[2]),
        }
        self._emg = np.zeros((ends[2], stream.channels))
        self._gaps: dict[int, int] = {}
        self._readings: list[tuple[int, Imu]] = []
        self._motion: np.ndarray | None = None
        self._count = 0

    @property
    def full(self) -> bool:
        return self._count == len(self._emg)

    @property
    def phase(self) -> Phase:
        return next((phase for phase, (_, stop) in self._spans.items() if self._count < stop), "relax")

    @property
    def seconds(self) -> float:
        return max(0, self._count - self._lead) / self._stream.rate

    def timing(self) -> tuple[float, float]:
        """Seconds left in the phase, and the share of it that has passed."""
        start, stop = self._spans[self.phase]
        return (stop - self._count) / self._stream.rate, (self._count - start) / max(1, stop - start)

    def take(self, frames: np.ndarray, motion: np.ndarray | None = None) -> int:
        """Add frames up to the end of the phase, and say how many that was."""
        count = min(len(frames), self._spans[self.phase][1] - self._count)
        self._emg[self._count : self._count + count] = frames[:count]
        if motion is not None:
            self._motion = np.full((len(self._emg), 6), np.nan) if self._motion is None else self._motion
            self._motion[self._count : self._count + count] = motion[:count]
        self._count += count
        return count

    def note_gap(self, lost: int) -> None:
        self._gaps[self._count] = self._gaps.get(self._count, 0) + lost

    def note_imu(self, reading: Imu) -> None:
        self._readings.append((self._count, reading))

    def recording(self) -> Recording:
        """A gesture with the rest around it; for any other task, the hold alone, as far as it has come."""
        start, stop = self._spans["hold"]
        labels = np.full(len(self._emg), REST, dtype=object)
        if self.task.is_gesture:
            labels[start:stop] = self.task.label
        whole = replace(recording_from(self._stream, self._emg, labels, self._gaps), motion=self._motion)
        if self._readings:
            extras = imu_extras(deque(self._readings), 0, len(self._emg))
            motion = latest_beside(extras["acceleration"], extras["gyroscope"], whole.rate)
            whole = replace(whole, extras=extras, motion=motion)
        return whole.cut(self._lead, self._count) if self.task.is_gesture else whole.cut(start, min(stop, self._count))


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
