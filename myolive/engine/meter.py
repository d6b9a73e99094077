"""The rate at which frames really arrive, and the share that is lost."""

import time
from collections import deque

_SPAN_SECONDS = 5


class RateMeter:
    def __init__(self) -> None:
        self.received = self.lost = 0
        self._marks: deque[tuple[float, int]] = deque(maxlen=_SPAN_SECONDS + 1)

    def count(self, frames: int) -> None:
        self.received += frames
        now = time.monotonic()
        if not self._marks or now - self._marks[-1][0] >= 1:
            self._marks.append((now, self.received))

    @property
    def rate(self) -> float:
        """Frames a second over the last few seconds; 0 during the first half second."""
        if not self._marks:
            return 0.0
        then, received = self._marks[0]
        elapsed = time.monotonic() - then
        return (self.received - received) / elapsed if elapsed >= 0.5 else 0.0

    @property
    def loss(self) -> float:
        """Lost frames as a share of all that were due."""
        return self.lost / max(1, self.lost + self.received)
