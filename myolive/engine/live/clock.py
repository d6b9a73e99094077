"""Where a device's signal lies on the computer's clock. No I/O."""

from collections import deque

_SPAN_SECONDS = 0.7
_SPANS = 3


class StreamClock:
    """`origin` plus a time in the signal is the computer's time, free of Bluetooth's bursts and the device's drift.

    Frames can only be late, so the origin follows the earliest arrivals of the last two seconds. A Myo runs about
    0.27% slow, which over those two seconds is 5 ms.
    """

    def __init__(self) -> None:
        self.origin: float | None = None
        # When each span began, and its least lag. One begins with an arrival, so a stall pushes out only one.
        self._spans: deque[tuple[float, float]] = deque(maxlen=_SPANS)

    def observe(self, now: float, seconds: float, rate: float) -> float:
        """The frame `seconds` into the signal had arrived by `now`. Returns the origin."""
        lag = now - seconds
        if self._spans and now - self._spans[-1][0] < _SPAN_SECONDS:
            self._spans[-1] = self._spans[-1][0], min(lag, self._spans[-1][1])
        else:
            self._spans.append((now, lag))
        least = min(lag for _, lag in self._spans)
        # Less than a frame earlier each time, so that stamps always increase.
        self.origin = least if self.origin is None else max(least, self.origin - 0.5 / rate)
        return self.origin

    def forget(self) -> None:
        """The link was down, so earlier arrivals say nothing of those to come."""
        self._spans.clear()
