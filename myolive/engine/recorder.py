"""Saving what the engine receives, as it arrives."""

import math
import os
import threading
import time
from collections import deque
from collections.abc import Iterator, Mapping
from typing import Self

import numpy as np

from myolive.acquisition.source import Gap, Imu
from myolive.engine.live.bands import Bands, engines_of
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Event, Frames, Message
from myolive.errors import InputError, MyoliveError
from myolive.recording import Recording, check_name
from myolive.storage.writing import TIMELINE, RecordingWriter, band_path, imu_extras

_WRITE_SECONDS = 0.25
_MOST_PENDING_FRAMES = 20_000
_QUEUED_MESSAGES = 16_384  # over a minute of an armband, should the disk stall
MARKER = "marker"


class Recorder:
    """Appends EMG, gaps and IMU readings to a new file, on a thread of its own.

    It ends on `close`, when the engine closes, after `seconds` of signal, or on a fault, which `error` then holds.
    `label` names the frames that arrive from now on, and may be changed at any time. The frames of a named band
    are stamped with their time on the bands' timeline, counted from `origin`.
    """

    def __init__(
        self,
        engine: Engine,
        path: str | os.PathLike[str],
        label: str = "",
        *,
        seconds: float | None = None,
        overwrite: bool = False,
        origin: float = 0.0,
    ) -> None:
        self.label = check_name(label)
        self.error: MyoliveError | None = None
        self.seconds = 0.0
        self._limit = math.inf if seconds is None else seconds
        self._writer = RecordingWriter(path, overwrite, engine.name)
        self.path = self._writer.path
        self._frames: list[np.ndarray] = []
        self._labels: list[str] = []
        self._origin, self._timed = origin, bool(engine.name)
        self._times: list[np.ndarray] = []
        self._last_time = 0.0
        self._new_markers: deque[int] = deque()
        self._markers: dict[int, int] = {}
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

    def mark(self, number: int) -> None:
        """Put this number in the marker column of the next frame to arrive."""
        self._new_markers.append(number)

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
            while self._new_markers and row < len(self._labels):
                self._markers[row], row = self._new_markers.popleft(), row + 1
            if self._timed and self._format:
                ages = (len(message.emg) - np.arange(len(frames))) / self._format.rate
                self._times.append(message.time - self._origin - ages)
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
        count = len(self._labels)
        extras = imu_extras(self._readings, self.frames, count) | {MARKER: np.full(count, np.nan)}
        extras[MARKER][list(self._markers)] = list(self._markers.values())
        if self._timed:
            # Never backwards, even if the timeline starts afresh with new sources.
            extras[TIMELINE] = np.maximum.accumulate(np.concatenate([[self._last_time], *self._times]))[1:]
            self._last_time = extras[TIMELINE][-1]
        piece = Recording(
            np.concatenate(self._frames),
            np.array(self._labels, dtype=object),
            self._format.rate,
            gaps=self._gaps,
            rectified=self._format.rectified,
            simulated=self._format.simulated,
            extras=extras,
        )
        self._writer.append(piece, self._gaps.get(0))
        self.seconds = self.frames / piece.rate
        self._frames, self._labels, self._times, self._markers = [], [], [], {}
        self._gaps = {0: self._gaps[count]} if count in self._gaps else {}


class Recorders(Mapping[str, Recorder]):
    """A Recorder for each band, all or none. For take.csv, named bands get take-left.csv and so on.

    A fault in one file leaves the others recording.
    """

    def __init__(
        self,
        bands: Engine | Bands,
        path: str | os.PathLike[str],
        label: str = "",
        *,
        seconds: float | None = None,
        overwrite: bool = False,
    ) -> None:
        engines = engines_of(bands)
        origin = min((engine.now().time for engine in engines if engine.status.state == "streaming"), default=0.0)
        self._each: dict[str, Recorder] = {}
        self._markers = 0
        try:
            for engine in engines:
                self._each[engine.name] = Recorder(
                    engine, band_path(path, engine.name), label, seconds=seconds, overwrite=overwrite, origin=origin
                )
        except BaseException:
            self.close()
            raise

    def __getitem__(self, band: str) -> Recorder:
        return self._each[band]

    def __iter__(self) -> Iterator[str]:
        return iter(self._each)

    def __len__(self) -> int:
        return len(self._each)

    @property
    def seconds(self) -> float:
        return max(recorder.seconds for recorder in self.values())

    @property
    def finished(self) -> bool:
        return all(recorder.finished for recorder in self.values())

    @property
    def error(self) -> MyoliveError | None:
        return next((recorder.error for recorder in self.values() if recorder.error), None)

    def set_label(self, label: str) -> None:
        for recorder in self.values():
            recorder.label = check_name(label)

    def mark(self) -> int:
        """Add the next marker to every file, and return its number."""
        self._markers += 1
        for recorder in self.values():
            recorder.mark(self._markers)
        return self._markers

    def close(self) -> None:
        for recorder in self.values():
            recorder.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
