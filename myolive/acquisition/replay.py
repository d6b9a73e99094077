"""A recording played as if it were a device."""

import math
import threading
import time

import numpy as np

from myolive.acquisition.source import Gap, Imu, Sink, Source, StreamFormat
from myolive.errors import InputError
from myolive.recording import Recording

_TICK_SECONDS = 0.02
_UNPACED_FRAMES = 2000


class ReplaySource(Source):
    """`speed` is a multiple of real time; infinity is as fast as the reader can go, with nothing dropped."""

    def __init__(self, recording: Recording, speed: float = 1.0, loop: bool = False) -> None:
        if not speed > 0:
            raise InputError(f"A speed of {speed:g} cannot be played; give a positive number or 'max'.")
        self.recording, self.speed, self.loop = recording, speed, loop

    def open(self, stop: threading.Event) -> StreamFormat:
        recording = self.recording
        return StreamFormat(
            f"replay of {recording.origin or 'a recording'}",
            recording.channels,
            recording.rate,
            recording.rectified,
            recording.simulated,
            paced=self.speed <= 1,
        )

    def stream(self, sink: Sink, stop: threading.Event) -> None:
        recording = self.recording
        frames_a_second = recording.rate * self.speed
        chunk = max(1, round(min(frames_a_second * _TICK_SECONDS, _UNPACED_FRAMES)))
        imu = [recording.extras[name] for name in Imu._fields] if _has_imu(recording) else []
        began, played = time.monotonic(), 0
        while True:
            for start, end in recording.unbroken():
                if start:
                    sink.notify(Gap(recording.gaps[start]))
                for at in range(start, end, chunk):
                    frames = recording.emg[at : min(at + chunk, end)]
                    played += len(frames)
                    due = 0 if math.isinf(self.speed) else began + played / frames_a_second - time.monotonic()
                    if stop.wait(min(due, threading.TIMEOUT_MAX)) if due > 0 else stop.is_set():
                        return
                    sink.write(frames)
                    if imu:
                        _replay_imu(sink, [column[at : at + len(frames)] for column in imu])
            if not self.loop:
                return
            sink.notify(Gap(0))


def _has_imu(recording: Recording) -> bool:
    return [np.shape(recording.extras.get(name, ()))[1:] for name in Imu._fields] == [(4,), (3,), (3,)]


def _replay_imu(sink: Sink, columns: list[np.ndarray]) -> None:
    """Frames without a reading hold NaN."""
    for row in np.flatnonzero(np.isfinite(np.hstack(columns)).all(1)):
        sink.notify(Imu(*(tuple(column[row].tolist()) for column in columns)))
