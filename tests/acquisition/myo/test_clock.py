from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from myolive.acquisition.myo.clock import FrameClock
from myolive.acquisition.source import Gap


def arrivals(count, interval=0.015, rate=200.0):
    """When each packet of two frames arrives, over a link that sends every `interval`."""
    return np.ceil((np.arange(count) + 1) * 2 / rate / interval) * interval


def play(times, lost=(), turns=None):
    """Packet numbers and gaps as the clock releases them, and the longest that it held a packet back."""
    clock, out, turn, held = FrameClock(200, 8), [], None, 0.0
    packets = [number for number in range(len(times)) if number not in lost]
    for number, following in zip(packets, [*packets[1:], None], strict=True):
        now = number % 4 if turns is None else turns[number]
        clock.add(np.full((2, 1), number), times[number], 0 if turn is None else 2 * ((now - turn - 1) % 4))
        turn = now
        if following is None or times[following] > times[number]:
            for item in clock.release(final=following is None):
                out.append(item if isinstance(item, Gap) else int(item[0, 0]))
                held = max(held, 0 if isinstance(item, Gap) else times[number] - times[out[-1]])
    return out, held


def gaps(out):
    return [item for item in out if isinstance(item, Gap)]


def unmarked_holes(out):
    return [(a, b) for a, b in pairwise(out) if not gaps([a, b]) and b != a + 1]


@pytest.mark.parametrize("interval", [0.0075, 0.015, 0.03, 0.05, 0.1])
@pytest.mark.parametrize("rate", [199, 199.46, 201])
def test_bursts_and_drift_are_no_loss(interval, rate):
    out, held = play(arrivals(6000, interval, rate))
    assert out[:5980] == list(range(5980))
    assert held <= (0 if interval < 0.03 else interval + 1e-9)


def test_a_stall_that_is_made_up_is_no_loss():
    times = arrivals(500)
    times[100:150] = times[150]
    assert play(times) == (list(range(500)), 0)


def test_a_stall_that_is_made_up_slowly_is_no_loss():
    times = arrivals(500)
    times[100:] = np.maximum(times[100:], times[150] + np.arange(400) * 0.007)
    assert play(times)[0] == list(range(500))


@given(st.integers(1, 70), st.integers(50, 60), st.sampled_from([0.0075, 0.015]))
def test_a_run_of_lost_packets_is_counted_exactly(count, start, interval):
    out, held = play(arrivals(300, interval), lost=range(start, start + count))
    assert sum(gap.lost for gap in gaps(out)) == 2 * count
    assert not unmarked_holes(out)
    assert held < 0.25


@pytest.mark.parametrize("share", [0.01, 0.05, 0.2])
def test_random_loss_is_estimated_and_marked(share):
    lost = set(np.flatnonzero(np.random.default_rng(0).random(6000) < share).tolist()) - {0, 5999}
    out, _ = play(arrivals(6000), lost)
    assert sum(gap.lost for gap in gaps(out)) == pytest.approx(2 * len(lost), rel=0.01)
    assert not unmarked_holes(out)


@pytest.mark.parametrize("lost", [range(100, 120), range(130, 150)], ids=["oldest", "newest"])
def test_a_backlog_that_overflowed_is_counted_whichever_end_was_lost(lost):
    times = arrivals(500)
    times[100:150] = times[149]
    out, _ = play(times, lost)
    assert gaps(out) == [Gap(40)]


def test_frames_still_in_doubt_at_the_end_are_kept_behind_a_gap():
    assert play([0.01, 0.02, 0.2])[0] == [0, 1, Gap(0), 2]


def test_turns_that_the_clock_contradicts_are_soon_ignored():
    out, _ = play(arrivals(3000), turns=np.random.default_rng(0).integers(0, 4, 3000))
    assert not gaps(out[100:])


def test_real_arrival_times_of_a_sound_link_give_no_gap(data):
    times = np.loadtxt(data / "formats/pyomyo_200hz.csv", delimiter=",")[1::2, -1] / 1e9
    assert not gaps(play(times)[0])


def test_real_arrival_times_of_a_poor_link_give_its_loss_without_hints(data):
    times = np.loadtxt(data / "formats/emg-1541872950.csv", delimiter=",", skiprows=1)[1::2, 0] / 1e6
    missing = (times[-1] - times[0]) * 200 - 2 * len(times)
    assert sum(gap.lost for gap in gaps(play(times)[0])) == pytest.approx(missing, rel=0.1)
