"""Saving what the engine receives, as it arrives."""

import math
import os
import threading
import time
from collections import deque
from typing import Self

import numpy as np

from myolive.acquisition.source import Gap, Imu
from myolive.engine.core import Engine
from myolive.engine.messages import Event, Frames, Message
from myolive.errors import InputError, MyoliveError
from myolive.recording import Recording, check_name
from myolive.storage.writing import RecordingWriter

_WRITE_SECONDS = 0.25
_MOST_PENDING_FRAMES = 20_000
_QUEUED_MESSAGES = 16_384  # over a minute of an armband, should the disk stall
_IMU_COLUMNS = {"orientation": slice(0, 4), "acceleration": slice(4, 7), "gyroscope": slice(7, 10)}


class Recorder:
    """Appends EMG, gaps and IMU readings to a new file, on a thread of its own.

    It ends on `close`, when the engine closes, after `seconds` of signal, or on a fault, which `error` then holds.
    `label` names the frames that arrive from now on, and may be changed at any time.
    """

    def __init__(
        self,
        engine: Engine,
        path: str | os.PathLike[str],
        label: str = "",
        *,
        seconds: float | None = None,
        overwrite: bool = False,
    ) -> None:
        self.label = check_name(label)
        self.error: MyoliveError | None = None
        self.seconds = 0.0
        self._limit = math.inf if seconds is None else seconds
        self._writer = RecordingWriter(path, overwrite)
        self.path = self._writer.path
        self._frames: list[np.ndarray] = []
        self._labels: list[str] = []
        self._gaps: dict[int, int] = {}
        self._readings: deque[tuple[int, Imu]] = deque(maxlen=_QUEUED_MESSAGES)
        self._messages = engine.subscribe(Frames, Imu, Gap, Event, capacity=_QUEUED_MESSAGES, overflow="close")
        self._format = self._messages.status.format
        self._thread = threading.Thread(target=self._record, name="myolive-recorder", daemon=True)
        self._thread.start()

    @property
    def frames(self) -> int:
        """How many are in the file."""
        return self._writer.frames

    @property
    def finished(self) -> bool:
        return not self._thread.is_alive()

    def close(self) -> None:
        """Write what has arrived and close the file. Look at `error` afterwards."""
        self._messages.close()
        self._thread.join()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _record(self) -> None:
        try:
            due = time.monotonic() + _WRITE_SECONDS
            while self._room() > 0:
                closed = self._messages.closed
                if (message := self._messages.get(_WRITE_SECONDS)) is not None:
                    self._take(message)
                elif closed:
                    break
                if time.monotonic() >= due or len(self._labels) >= _MOST_PENDING_FRAMES:
                    self._write()
                    due = time.monotonic() + _WRITE_SECONDS
            self._write()
            if self._messages.overflowed and self._room() > 0:
                raise InputError(f"The disk fell too far behind, so {self.path} ends early; record to a faster one.")
        except MyoliveError as error:
            self.error = error
        finally:
            self._messages.close()
            self._messages.drain()
            self._writer.close()

    def _room(self) -> float:
        """How many more frames are wanted."""
        if self._format is None or math.isinf(self._limit):
            return math.inf
        return max(1, round(self._limit * self._format.rate)) - self.frames - len(self._labels)

    def _take(self, message: Message) -> None:
        row = len(self._labels)
        if isinstance(message, Frames):
            frames = message.emg[: int(min(len(message.emg), self._room()))]
            self._frames.append(frames)
            self._labels += [self.label] * len(frames)
        elif isinstance(message, Imu):
            self._readings.append((self.frames + row, message))
        elif isinstance(message, Gap):
            self._gaps[row] = self._gaps.get(row, 0) + message.lost
        elif isinstance(message, Event) and (status := message.status):
            if status.state != "streaming":
                self._gaps.setdefault(row, 0)
            if status.format and status.format != self._format:
                self._write()
                self._format = status.format

    def _write(self) -> None:
        if not self._labels or self._format is None:
            return
        count, imu = len(self._labels), self._place_readings()
        piece = Recording(
            np.concatenate(self._frames),
            np.array(self._labels, dtype=object),
            self._format.rate,
            gaps=self._gaps,
            rectified=self._format.rectified,
            simulated=self._format.simulated,
            extras={name: imu[:, columns] for name, columns in _IMU_COLUMNS.items()},
        )
        self._writer.append(piece, self._gaps.get(0))
        self.seconds = self.frames / piece.rate
        self._frames, self._labels = [], []
        self._gaps = {0: self._gaps[count]} if count in self._gaps else {}

    def _place_readings(self) -> np.ndarray:
        """Each IMU reading on the first free row after it arrived; those without one wait for the next piece."""
        imu = np.full((len(self._labels), 10), np.nan)
        row = -1
        while self._readings and (row := max(row + 1, self._readings[0][0] - self.frames)) < len(imu):
            imu[row] = np.concatenate(self._readings.popleft()[1])
        return imu.round(5)  # finer than the Myo's finest step, 1/16384
