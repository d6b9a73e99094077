from types import SimpleNamespace

import pytest

from myolive.engine.live import meter as module


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=100.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(module, "time", clock)
    return clock


def stream(meter, clock, seconds, lost=0):
    for _ in range(10 * seconds):
        clock.now += 0.1
        meter.lost += lost
        meter.count(20 - lost)


def test_an_unplugged_band_has_no_rate_and_loses_everything_until_it_is_back(clock):
    meter = module.RateMeter()
    assert (meter.rate, meter.recent_loss) == (0, 0)
    stream(meter, clock, 3)
    clock.now += 5
    assert (meter.rate, meter.recent_loss) == (0, 1)
    meter.lost += 1000
    stream(meter, clock, 1)
    assert (meter.rate, meter.recent_loss) == (pytest.approx(200), 0)


def test_recent_loss_is_not_thinned_by_a_good_hour(clock):
    meter = module.RateMeter()
    stream(meter, clock, 3600)
    stream(meter, clock, 7, lost=5)
    assert (meter.rate, meter.recent_loss) == pytest.approx((150, 0.25))
    assert meter.loss < 0.001
