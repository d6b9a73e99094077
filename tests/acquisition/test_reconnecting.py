"""The watchdog and the back-off, with their real settings, on a clock that the test turns."""

from types import SimpleNamespace

import numpy as np
import pytest

from myolive.acquisition import reconnecting
from myolive.acquisition.myo.radio import TICK_SECONDS, Trouble
from myolive.acquisition.source import Gap, Link, StreamFormat


class Device(reconnecting.ReconnectingSource):
    """Silent from `quiet[0]` to `quiet[1]`. It is also the sink, the clock and the stop event."""

    format = StreamFormat("device")

    def __init__(self, quiet, end):
        self.quiet, self.end = quiet, end
        self.now, self.notices, self.pauses = 0.0, [], []

    def relay(self, clock, sink):
        self.now += TICK_SECONDS
        return not self.quiet[0] <= self.now < self.quiet[1]

    def reconnect(self, stop):
        if self.now < self.quiet[1]:
            raise Trouble("It is away", "wait")

    def disconnect(self):
        pass

    def shortfall(self):
        return 0

    def notify(self, notice):
        self.notices.append((self.now, notice))

    def is_set(self):
        return self.now >= self.end

    def wait(self, seconds):
        self.pauses.append(seconds)
        self.now += seconds
        return self.is_set()


@pytest.fixture
def run(monkeypatch):
    def run(quiet, end):
        device = Device(quiet, end)
        monkeypatch.setattr(reconnecting, "time", SimpleNamespace(monotonic=lambda: device.now, sleep=lambda _: None))
        device.stream(device, device)
        return device

    return run


def test_half_a_second_of_silence_is_sat_out(run):
    assert run(quiet=(1, 1.6), end=3).notices == []


def test_silence_is_noticed_within_a_second_and_waited_out_for_hours(run):
    device = run(quiet=(1, 36_000), end=36_010)
    (noticed, lost), (_, why), (back, gap), (_, streaming) = device.notices
    assert noticed < 2
    assert (lost.state, why, streaming.state) == (
        "reconnecting",
        Link("reconnecting", "It is away; wait."),
        "streaming",
    )
    assert isinstance(gap, Gap) and gap.lost == pytest.approx((back - 1) * 200, abs=20)
    assert device.pauses[:3] == [0, 0.25, 0.5]
    assert (np.diff(device.pauses) >= 0).all() and max(device.pauses) == 4
