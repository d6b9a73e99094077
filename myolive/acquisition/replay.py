"""A recording played as if it were a device."""

import math
import threading
import time

from myolive.acquisition.source import Gap, Sink, Source, StreamFormat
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
            if not self.loop:
                return
            sink.notify(Gap(0))
