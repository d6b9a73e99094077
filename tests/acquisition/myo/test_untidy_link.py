"""The whole source against loss, disorder and a starved link, in virtual time."""

import numpy as np
import pytest

from myolive.acquisition.source import Gap, Imu, LinkQuality
from tests.emulators.fixtures import numbered, numbers
from tests.emulators.myo import Myo
from tests.emulators.virtual import VirtualLink

FRAMES = numbered(16_000)
links = pytest.mark.parametrize(("transport", "interval"), [("dongle", 0.0075), ("ble", 0.015), ("ble", 0.045)])


def misplacement(link):
    """For each frame, how far the count of frames and gaps puts it from where it was made."""
    counted, places = 0, []
    for item in link.of(np.ndarray | Gap):
        count = item.lost if isinstance(item, Gap) else len(item)
        places += [] if isinstance(item, Gap) else range(counted, counted + count)
        counted += count
    return places - (numbers(link.frames) - numbers(link.frames)[0])


def levels(link):
    return [notice.level for notice in link.of(LinkQuality)]


@links
@pytest.mark.parametrize(("share", "regularly"), [(0.1, True), (0.25, True), (0.1, False), (0.25, False)])
def test_up_to_a_quarter_lost_is_counted_exactly_and_needs_no_warning(transport, interval, share, regularly):
    band = Myo(FRAMES, interval=interval)
    band.lose(share, regularly)
    link = VirtualLink(band, transport).run(16, {15: lambda: band.lose(0)})
    errors = misplacement(link)
    assert errors[-1] == 0
    assert np.mean(errors != 0) <= (0 if regularly else 0.04)
    assert sum(gap.lost for gap in link.of(Gap)) == pytest.approx(share * 3000, rel=0.15)
    assert levels(link) == []


@links
def test_packets_out_of_order_are_put_back_and_are_no_loss(transport, interval):
    band = Myo(FRAMES, interval=interval)
    band.disorder = 0.2
    link = VirtualLink(band, transport).run(10)
    assert np.array_equal(link.frames[:1900], FRAMES[:1900])
    assert not any(gap.lost for gap in link.of(Gap))


@links
def test_disorder_and_loss_together_keep_the_time_within_half_a_percent(transport, interval):
    band = Myo(FRAMES, interval=interval)
    band.disorder = 0.05
    band.lose(0.1)
    assert np.abs(misplacement(VirtualLink(band, transport).run(20))).max() <= 20


def test_a_starved_link_gives_up_imu_says_so_and_tries_again_ever_more_rarely():
    band = Myo(FRAMES, loop=True, interval=0.03, budget=3)
    link = VirtualLink(band, imu=True).run(85, {35: lambda: setattr(band, "budget", None)})
    said = [(when, notice) for when, notice in link.log if isinstance(notice, LinkQuality)]
    assert levels(link) == ["no_imu", "good", "no_imu", "good"]
    times = [when for when, _ in said]
    assert times[0] < 4 and times[3] - times[2] > 1.5 * (times[1] - times[0])
    assert "orientation is paused" in said[0][1].message and "only every 30 ms" in said[0][1].message
    assert not [item for when, item in link.log if times[0] + 1 < when < times[1] and isinstance(item, Gap | Imu)]
    assert any(when > 84 and isinstance(item, Imu) for when, item in link.log)


def test_imu_comes_back_for_good_when_it_was_not_the_cause():
    band = Myo(FRAMES)
    band.lose(0.25, regularly=True)
    assert levels(VirtualLink(band, imu=True).run(40)) == ["no_imu", "good"]


def test_unwanted_imu_is_never_asked_for_so_a_narrow_link_loses_nothing():
    link = VirtualLink(Myo(FRAMES, interval=0.03, budget=3)).run(6)
    assert not link.of(Gap | Imu | LinkQuality)


@pytest.mark.parametrize(("transport", "remedy"), [("dongle", "extension cable"), ("ble", "move closer")])
def test_a_poor_link_is_said_once_with_its_remedy_and_taken_back(transport, remedy):
    band = Myo(FRAMES, interval=0.0075)
    band.lose(0.55)
    link = VirtualLink(band, transport).run(16, {10: lambda: band.lose(0)})
    assert levels(link) == ["poor", "good"]
    assert remedy in link.of(LinkQuality)[0].message


@pytest.mark.parametrize(("interval", "budget"), [(0.05, 1), (0.08, 4), (0.1, 4)])
def test_a_link_too_narrow_for_emg_alone_is_measured_and_called_poor(interval, budget):
    link = VirtualLink(Myo(FRAMES, interval=interval, budget=budget), imu=True).run(20)
    lost = sum(gap.lost for gap in link.of(Gap))
    assert lost / (lost + len(link.frames)) == pytest.approx(1 - budget / interval / 100, abs=0.03)
    assert levels(link) == ["no_imu", "poor"]
    assert link.source.long_interval == pytest.approx(interval, abs=0.003)


def test_one_stall_that_overflows_is_no_poor_link():
    band = Myo(FRAMES, interval=0.015)
    band.tamper = lambda number, value: None if 400 <= number < 470 else value
    link = VirtualLink(band, imu=True).run(10)
    assert (sum(gap.lost for gap in link.of(Gap)), levels(link)) == (140, [])
