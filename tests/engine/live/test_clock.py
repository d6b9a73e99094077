import numpy as np
import pytest

from myolive.engine.live.clock import StreamClock

RATE = 200


def errors(crystal, lateness, frames_at_once=20):
    """How far the stamps are from the truth, after the first two seconds."""
    clock, seconds = StreamClock(), np.arange(1, len(lateness) + 1) * frames_at_once / RATE
    truth = 1000 + seconds * RATE / crystal
    arrivals = np.maximum.accumulate(truth + lateness)
    stamps = [at + clock.observe(now, at, RATE) for now, at in zip(arrivals.tolist(), seconds.tolist(), strict=True)]
    assert np.diff(stamps).min() > (frames_at_once - 1) / RATE
    return np.abs(stamps - truth)[seconds > 2]


@pytest.mark.parametrize("crystal", [199.46, 200.3])
def test_an_hour_of_bursts_drift_and_a_stall(crystal):
    lateness = np.random.default_rng(0).exponential(0.02, 36_000)
    lateness[9000] = 8
    assert errors(crystal, lateness).max() < 0.02


def test_an_hour_of_real_arrival_times(data):
    """A real band's lateness, which is what is left of its arrival times beside the line under them, over and over."""
    rows = np.loadtxt(data / "formats" / "pyomyo_200hz.csv", delimiter=",")
    arrivals, count = rows[:, -1] / 1e9, np.arange(len(rows))
    slope = np.polyfit(count, arrivals, 1)[0]
    assert 1 / slope == pytest.approx(199.46, abs=0.1)
    lateness = arrivals - slope * count
    lateness = np.resize(lateness - np.percentile(lateness, 1), 3600 * RATE)[19::20]
    assert errors(1 / slope, lateness).max() < 0.02
