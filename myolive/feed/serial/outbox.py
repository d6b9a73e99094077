"""The lines that wait for the wire. They leave no faster than it carries them, so no backlog forms beyond reach."""

import math
from collections import deque

from myolive.feed.serial.script import Line

STALE_SECONDS = 0.5
_AHEAD_SECONDS = 0.02
_BITS_A_BYTE = 10
_READINGS = ("alive", "strength", "output", "angles")


class Outbox:
    """Changes leave first, in order. Of a reading only the newest waits, and readings take turns."""

    def __init__(self, baud: int) -> None:
        self.idle_at = -math.inf
        self._byte_seconds = _BITS_A_BYTE / baud
        self._changes: deque[tuple[float, Line]] = deque()
        self._readings: dict[Line, Line] = {}

    def __bool__(self) -> bool:
        return bool(self._changes or self._readings)

    def put(self, line: Line, now: float) -> None:
        if line.kind in _READINGS:
            self._readings[line._replace(numbers="")] = line
            return
        self._changes.append((now, line))
        # A reading from before the change must not arrive after it, and undo it.
        outdated = _READINGS if line.kind == "safe" else ("alive", "strength")
        for key in [key for key in self._readings if key.band == line.band and key.kind in outdated]:
            del self._readings[key]

    def is_stale(self, now: float) -> bool:
        return bool(self._changes) and now - self._changes[0][0] > STALE_SECONDS

    def clear(self) -> None:
        self._changes.clear()
        self._readings.clear()

    def take(self, now: float) -> list[Line]:
        """What the wire has room for."""
        lines = []
        while self and self.idle_at < now + _AHEAD_SECONDS:
            lines.append(self._changes.popleft()[1] if self._changes else self._next_reading())
            self.idle_at = max(self.idle_at, now) + len(lines[-1].encode()) * self._byte_seconds
        return lines

    def _next_reading(self) -> Line:
        heartbeats = (key for key in self._readings if key.kind == "alive")
        return self._readings.pop(next(heartbeats, None) or next(iter(self._readings)))
