"""A recording played as if it were a device."""

import bisect
import math
import queue
import threading
import time
from collections import deque

import numpy as np

from myolive.acquisition.link_monitor import LinkMonitor
from myolive.acquisition.source import Gap, Imu, Sink, Source, StreamFormat
from myolive.errors import InputError
from myolive.recording import Recording

_TICK_SECONDS = 0.02
_UNPACED_FRAMES = 2000
_IMU_RATE = 50
_JUMPS_KEPT = 1024


class ReplaySource(Source):
    """`speed` is a multiple of real time; infinity is as fast as the reader can go, with nothing dropped.

    Lost frames take the time that they took, up to `longest_gap` seconds for one gap. `paused`, `loop`, `seek`,
    `position` and `frame_at` may be used from any thread.
    """

    def __init__(self, recording: Recording, speed: float = 1.0, loop: bool = False, longest_gap: float = 1.0) -> None:
        if not speed > 0:
            raise InputError(f"A speed of {speed:g} cannot be played; give a positive number or 'max'.")
        self.recording, self.speed, self.loop, self.longest_gap = recording, speed, loop, longest_gap
        self.paused = False
        self.position = 0  # the frame that is played next
        self._seeks: queue.SimpleQueue[int] = queue.SimpleQueue()
        # For each jump, the frames delivered before it and the frame that it went to.
        self._jumps = deque([(0, 0)], maxlen=_JUMPS_KEPT)

    def seek(self, frame: int) -> None:
        """Go on from this frame. Once the stream has ended, this sets where the next one begins."""
        self._seeks.put(min(max(0, frame), len(self.recording.emg) - 1))

    @property
    def last_jump(self) -> tuple[int, int]:
        """The frames delivered before the last seek or loop, and the frame that it went to."""
        return self._jumps[-1]

    def frame_at(self, sample: int) -> int:
        """Which of the recording's frames was delivered as number `sample`, to look up its true label."""
        jumps = self._jumps.copy()
        delivered, frame = next((jump for jump in reversed(jumps) if jump[0] <= sample), jumps[0])
        return min(max(0, frame + sample - delivered), len(self.recording.emg) - 1)

    def open(self, stop: threading.Event) -> StreamFormat:
        recording = self.recording
        self.position = self._sought() or 0
        self._jumps = deque([(0, self.position)], maxlen=_JUMPS_KEPT)
        return StreamFormat(
            f"replay of {recording.origin or 'a recording'}",
            recording.channels,
            recording.rate,
            recording.rectified,
            recording.simulated,
            paced=self.speed <= 1,
        )

    def stream(self, sink: Sink, stop: threading.Event) -> None:
        recording, count = self.recording, len(self.recording.emg)
        frames_a_second = recording.rate * self.speed
        chunk = max(1, round(min(frames_a_second * _TICK_SECONDS, _UNPACED_FRAMES)))
        ends, imu = [*recording.gaps, count], _RecordedImu(recording)
        monitor = LinkMonitor(recording.rate, lambda: "record it again over a better link")
        due, delivered = time.monotonic(), 0

        def jump(frame: int, gap: Gap) -> None:
            self._jumps.append((delivered, frame))
            self.position = frame
            sink.notify(gap)

        while not stop.is_set():
            if (frame := self._sought()) is not None:
                jump(frame, Gap(0, jump=True))
                due = time.monotonic()
            elif self.paused:
                stop.wait(_TICK_SECONDS)
                due = time.monotonic()
            elif self.position == count:
                if not self.loop:
                    return
                jump(0, Gap(0))
            else:
                start = self.position
                end = min(start + max(chunk, sink.shortfall()), ends[bisect.bisect(ends, start)])
                if self._wait(due + (end - start) / frames_a_second, stop):
                    imu.play(start, end, sink) if self.imu_wanted else sink.write(recording.emg[start:end])
                    self.position, delivered = end, delivered + end - start
                    if (lost := recording.gaps.get(end)) is not None:
                        sink.notify(Gap(lost))
                    if change := monitor.count(end - start, lost or 0):
                        sink.notify(change)
                    due += (end - start + min(lost or 0, self.longest_gap * recording.rate)) / frames_a_second

    def _sought(self) -> int | None:
        """The last of the seeks that wait."""
        frame = None
        while not self._seeks.empty():
            frame = self._seeks.get()
        return frame

    def _wait(self, due: float, stop: threading.Event) -> bool:
        """Whether the time came with nothing else asked meanwhile."""
        while (left := due - time.monotonic()) > 0:
            if stop.wait(min(left, 5 * _TICK_SECONDS)) or self.paused or not self._seeks.empty():
                return False
        return True


class _RecordedImu:
    """The extras named after Imu's fields, or else the motion. Frames without a reading hold NaN, or repeat it."""

    def __init__(self, recording: Recording) -> None:
        self._emg = recording.emg
        self._columns = [np.asarray(recording.extras.get(name, ())) for name in Imu._fields]
        self._rows: list[int] = []
        whole = [column.shape[1:] for column in self._columns] == [(4,), (3,), (3,)]
        if not whole and (motion := recording.motion) is not None:
            # A quaternion of zeros stands for no orientation.
            self._columns, whole = [np.broadcast_to(0.0, (len(motion), 4)), motion[:, :3], motion[:, 3:]], True
        if whole:
            known = np.logical_and.reduce([np.isfinite(column).all(axis=1) for column in self._columns])
            every = math.ceil(recording.rate / _IMU_RATE) if known.mean() > 0.9 else 1
            self._rows = np.flatnonzero(known)[::every].tolist()

    def play(self, start: int, end: int, sink: Sink) -> None:
        """These frames, with each reading just before the frame that it was recorded on."""
        for row in self._rows[bisect.bisect_left(self._rows, start) : bisect.bisect_left(self._rows, end)]:
            if row > start:
                sink.write(self._emg[start:row])
            sink.notify(Imu(*(tuple(column[row].tolist()) for column in self._columns)))
            start = row
        sink.write(self._emg[start:end])
