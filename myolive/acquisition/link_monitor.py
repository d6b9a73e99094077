"""Judging a link by the frames that it loses. No I/O, and no clock but the count of frames."""

import statistics
from collections import deque
from collections.abc import Callable

from myolive.acquisition.source import LinkQuality, QualityLevel

# Shares of frames lost. docs/benchmarks/parts.md has what each does to recognition.
_STARVED, _POOR, _USABLE_AGAIN = 0.2, 0.4, 0.3
# The median second of these is judged, so that one stall changes nothing.
_LEAST_SECONDS, _MOST_SECONDS = 3, 5
# IMU readings are a third of the traffic. If doing without them gains less than this, they were not the cause.
_LEAST_GAIN = 0.1
_FIRST_RETRY_SECONDS, _LAST_RETRY_SECONDS = 20, 320


class LinkMonitor:
    """For one connection. It gives IMU readings up while that saves EMG, and says when too little EMG comes."""

    def __init__(self, rate: float, remedy: Callable[[], str]) -> None:
        self._rate, self._remedy = rate, remedy
        self._received = self._lost = 0
        self._seconds: deque[float] = deque(maxlen=_MOST_SECONDS)
        self._poor = False
        self._level: QualityLevel = "good"
        self._shed_above = _STARVED
        self._loss_with_imu = 0.0
        self._retry_in, self._retry_seconds = 0, _FIRST_RETRY_SECONDS

    @property
    def imu_fits(self) -> bool:
        return not self._retry_in

    def count(self, received: int, lost: int, imu_wanted: bool = False) -> LinkQuality | None:
        """Take these frames into account, and say so if the link's quality has changed."""
        self._received += received
        self._lost += lost
        if self._received + self._lost < self._rate:
            return None
        self._seconds.append(self._lost / (self._received + self._lost))
        self._received = self._lost = 0
        if len(self._seconds) < _LEAST_SECONDS:
            return None
        loss = statistics.median(self._seconds)
        if imu_wanted and self.imu_fits and loss > self._shed_above:
            self._shed(loss)
        else:
            self._poor = loss > (_USABLE_AGAIN if self._poor else _POOR)
            if not self.imu_fits and not self._poor:
                self._await_retry(loss)
        return self._change("poor" if self._poor else "no_imu" if imu_wanted and not self.imu_fits else "good", loss)

    def _shed(self, loss: float) -> None:
        self._loss_with_imu, self._retry_in = loss, self._retry_seconds
        self._retry_seconds = min(2 * self._retry_seconds, _LAST_RETRY_SECONDS)
        self._seconds.clear()

    def _await_retry(self, loss: float) -> None:
        self._retry_in -= 1
        if self._loss_with_imu - loss < _LEAST_GAIN and self._loss_with_imu <= _POOR:
            self._retry_in, self._shed_above = 0, _POOR
        if self.imu_fits:
            self._seconds.clear()

    def _change(self, level: QualityLevel, loss: float) -> LinkQuality | None:
        if level == self._level:
            return None
        before, self._level = self._level, level
        if level == "poor":
            cause = f"{loss:.0%} of the signal is being lost, so gestures are recognised late and may be missed"
        elif level == "no_imu":
            cause = "The link is losing muscle signal, so the arm's orientation is paused to make room for it"
        elif before == "poor":
            return LinkQuality(level, "Enough of the signal comes through again.")
        else:
            return LinkQuality(level, "The arm's orientation is no longer paused.")
        return LinkQuality(level, f"{cause}; {self._remedy()}.")
