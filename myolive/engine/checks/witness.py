"""What a problem report can tell of one band."""

import threading
from collections import deque
from dataclasses import replace

import numpy as np

from myolive.acquisition.myo.capture import KEPT_SECONDS, Capture
from myolive.acquisition.myo.source import ArmbandSource
from myolive.acquisition.source import Gap, Source, StreamFormat
from myolive.calibration.takes import recording_from
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Frames, Message, Status, motion_in
from myolive.recording import Recording

# 32 MB, which only a fast amplifier with many channels reaches within the minute.
_MOST_VALUES = 4_000_000


class Witness:
    """Keeps the last minute of an engine's signal, and of its radio's traffic, in memory."""

    kinds, patient = (Frames, Gap), True
    status = Status()

    def __init__(self, engine: Engine) -> None:
        self.engine, self.capture, self.closed = engine, Capture(), False
        self._stream: StreamFormat | None = None
        self._pieces: deque[Frames | Gap] = deque()
        self._frames = 0
        self._keeping = threading.Lock()
        engine.attach(self)

    def follow(self, source: Source) -> Source:
        """Call it before the source starts. The traffic of earlier sources is kept too."""
        if isinstance(source, ArmbandSource):
            source.capture = self.capture
        return source

    def signal(self, seconds: float = KEPT_SECONDS) -> Recording | None:
        with self._keeping:
            pieces, stream = list(self._pieces), self._stream
        gaps: dict[int, int] = {}
        count = 0
        for piece in pieces:
            if isinstance(piece, Gap):
                gaps[count] = gaps.get(count, 0) + piece.lost
            else:
                count += len(piece.emg)
        if not (stream and count):
            return None
        frames = [piece for piece in pieces if isinstance(piece, Frames)]
        whole = recording_from(stream, np.vstack([piece.emg for piece in frames]), None, gaps)
        return replace(whole, motion=motion_in(frames, count)).cut(max(0, count - round(seconds * stream.rate)), count)

    def put(self, message: Message) -> None:
        with self._keeping:
            if isinstance(message, Gap):
                if self._pieces and isinstance(before := self._pieces[-1], Gap):
                    message = Gap(before.lost + message.lost)
                    self._pieces.pop()
                self._pieces.append(message)
            elif isinstance(message, Frames) and (stream := self.engine.status.format):
                if stream != self._stream:
                    self._stream, self._pieces, self._frames = stream, deque(), 0
                self._pieces.append(message)
                self._frames += len(message.emg)
                while self._frames > min(KEPT_SECONDS * stream.rate, _MOST_VALUES / stream.channels):
                    oldest = self._pieces.popleft()
                    self._frames -= 0 if isinstance(oldest, Gap) else len(oldest.emg)

    def wait_for_room(self, stop: threading.Event) -> None:
        """It always has room."""

    def close(self) -> None:
        self.closed = True
