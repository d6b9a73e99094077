"""A steady clock from packets that come in bursts and carry no counter. No I/O.

Frame n was sampled at n / rate, so its lag is its arrival time less that. The lowest of the recent lags, the
floor, is the link at its quickest. Delayed packets catch up with the floor; after a loss the lag stays above it.
"""

import math
from typing import NamedTuple

import numpy as np

from myolive.acquisition.source import Gap

# In the arrival times of two public Myo recordings, a sound link wanders by about 35 ms and is back within a burst.
_LATE_SECONDS = 0.03
# How far the device's oscillator may be from the computer's. Real bands run about 0.27% slow.
_DRIFT = 0.01
# A backlog that has not shrunk for this long, while frames kept coming, is a loss.
_SETTLE_SECONDS = 0.2
_SLACK_SECONDS = 0.1
_MOST_FALSE_HINTS = 5


class _Progress(NamedTuple):
    """The last late frames to gain on the floor."""

    lag: float
    arrived: float = 0.0
    received: int = 0


_NOT_LATE = _Progress(math.inf)


class FrameClock:
    """Puts a Gap wherever frames were lost on one connection, so that counting frames and gaps tells the time.

    Hints cannot show a loss that is a multiple of `cycle` frames, so the clock rounds what it finds to one.
    """

    def __init__(self, rate: float, cycle: int = 1) -> None:
        self._rate, self._cycle = rate, cycle
        self._received = self._counted = self._hinted = self._false_hints = 0
        self._began = self._floor = math.inf
        self._arrived = -math.inf
        self._waiting: list[np.ndarray | Gap] = []
        self._on_time = 0  # how many of those are not in doubt
        self._least_lag = math.inf  # among those in doubt
        self._caught_up = _NOT_LATE

    def add(self, frames: np.ndarray, arrived: float, hint: int = 0, lost: int = 0) -> None:
        """Just before these frames, `hint` frames seem to be missing, or `lost` frames are known to be."""
        self._received += len(frames)
        self._began = min(self._began, arrived - self._received / self._rate)
        if hint and self._believe(hint, arrived):
            lost += hint
        if lost:
            self._waiting.append(Gap(lost))
        self._counted += lost + len(frames)
        lag = arrived - self._counted / self._rate
        self._floor = min(lag, self._floor + _DRIFT * len(frames) / self._rate)
        self._arrived = arrived
        if lag - self._floor < _LATE_SECONDS:
            self._on_time, self._least_lag = len(self._waiting) + 1, math.inf
            self._caught_up = _NOT_LATE
        else:
            self._least_lag = min(self._least_lag, lag)
            if lag < self._caught_up.lag - _LATE_SECONDS / 2:
                self._caught_up = _Progress(lag, arrived, self._received)
        self._waiting.append(frames)

    def release(self, final: bool = False) -> list[np.ndarray | Gap]:
        """What is ready, in order. Late frames wait until it is known whether a gap comes before them.

        Call it after adding all that has arrived, so that a backlog is seen whole. `final` ends the connection.
        """
        if self._on_time < len(self._waiting):
            if self._settled():
                self._declare_loss()
            elif final:
                self._waiting.insert(self._on_time, Gap(0))
                self._on_time = len(self._waiting)
        ready, self._waiting = self._waiting[: self._on_time], self._waiting[self._on_time :]
        self._on_time = 0
        return ready

    def _believe(self, hint: int, arrived: float) -> bool:
        """Not if the device has had no time to make that many frames."""
        possible = ((arrived - self._began) * (1 + _DRIFT) + _SLACK_SECONDS) * self._rate
        if self._received + self._hinted + hint > possible:
            self._false_hints += 1
        elif self._false_hints < _MOST_FALSE_HINTS:
            self._hinted += hint
            return True
        return False

    def _settled(self) -> bool:
        signal_seconds = (self._received - self._caught_up.received) / self._rate
        return self._arrived - self._caught_up.arrived >= _SETTLE_SECONDS and signal_seconds >= _SETTLE_SECONDS / 2

    def _declare_loss(self) -> None:
        cycles = max(1, round((self._least_lag - self._floor) * self._rate / self._cycle))
        # After a backlog the loss may lie anywhere in it; the gap goes at the earliest place.
        self._waiting.insert(self._on_time, Gap(cycles * self._cycle))
        self._counted += cycles * self._cycle
        self._floor = self._least_lag - cycles * self._cycle / self._rate
        self._on_time, self._least_lag = len(self._waiting), math.inf
        self._caught_up = _NOT_LATE
