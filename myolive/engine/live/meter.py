"""The rate at which frames really arrive, and the share that is lost."""

import time
from collections import deque
from typing import NamedTuple

_SPAN_SECONDS = 5
# After this long without a frame, the rate is 0 and is measured afresh.
_SILENCE_SECONDS = 1.0


class _Mark(NamedTuple):
    time: float
    received: int
    lost: int


class RateMeter:
    """One thread counts frames and adds to `lost`; any may read."""

    def __init__(self) -> None:
        self.received = self.lost = 0
        self._heard = 0.0
        self._marks: deque[_Mark] = deque(maxlen=_SPAN_SECONDS + 1)

    def count(self, frames: int) -> None:
        self.received += frames
        mark = _Mark(time.monotonic(), self.received, self.lost)
        if not self._marks or self._silent:
            self._marks = deque([mark], self._marks.maxlen)
        elif mark.time - self._marks[-1].time >= 1:
            self._marks.append(mark)
        self._heard = mark.time

    @property
    def rate(self) -> float:
        """Frames a second over the last few seconds; 0 during the first half second, and while none come."""
        if not self._marks or self._silent:
            return 0.0
        first = self._marks[0]
        elapsed = self._heard - first.time
        return (self.received - first.received) / elapsed if elapsed >= 0.5 else 0.0

    @property
    def loss(self) -> float:
        """Lost frames as a share of all that were due."""
        return self.lost / max(1, self.lost + self.received)

    @property
    def recent_loss(self) -> float:
        """The same over the last few seconds; 1 while no frames come, once any have."""
        if not self._marks:
            return 0.0
        if self._silent:
            return 1.0
        first = self._marks[0]
        lost = self.lost - first.lost
        return lost / max(1, lost + self.received - first.received)

    @property
    def _silent(self) -> bool:
        return time.monotonic() - self._heard > _SILENCE_SECONDS
