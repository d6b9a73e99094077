import math
import threading
import time

import numpy as np
import pytest

from myolive import MyoliveError, Recording
from myolive.acquisition.replay import ReplaySource
from myolive.acquisition.simulated.forearm import Arm
from myolive.acquisition.simulated.source import SimulatorSource
from myolive.acquisition.source import Gap, Imu, Link, LinkQuality


class Collector:
    """A sink that stops its source after `most` frames, and calls `at[n]` once n have come."""

    def __init__(self, source, most=math.inf, at=None):
        self.chunks, self.notices, self.count = [], [], 0
        self.most, self.at, self.stop = most, at or {}, threading.Event()
        self.format = source.open(self.stop)
        source.stream(self, self.stop)
        self.emg = np.vstack(self.chunks)

    def write(self, frames):
        self.chunks.append(frames)
        self.count += len(frames)
        self.at.pop(self.count, lambda: None)()
        if self.count >= self.most:
            self.stop.set()

    def notify(self, notice):
        self.notices.append((self.count, notice))

    def shortfall(self):
        return 0


def rms(emg):
    return np.sqrt(np.square(emg, dtype=float).mean(0))


@pytest.mark.parametrize("speed", [40, math.inf])
def test_replay_gives_every_frame_and_gap(speed):
    emg = Arm().frames(501)
    got = Collector(ReplaySource(Recording(emg, gaps={100: 7}), speed))
    assert np.array_equal(got.emg, emg)
    assert got.notices == [(100, Gap(7))]


def test_a_loop_has_a_gap_at_the_join():
    emg = Arm().frames(50)
    got = Collector(ReplaySource(Recording(emg), math.inf, loop=True), most=150)
    assert np.array_equal(got.emg, np.tile(emg, (3, 1)))
    assert got.notices[:2] == [(50, Gap(0)), (100, Gap(0))]


def with_imu(every, count=12):
    rows = np.where(np.arange(count)[:, None] % every, np.nan, np.arange(10.0))
    return Recording(Arm().frames(count), extras=dict(zip(Imu._fields, np.split(rows, [4, 7], axis=1), strict=True)))


@pytest.mark.parametrize("every", [4, 1], ids=["between blanks", "repeated on every frame"])
@pytest.mark.parametrize("speed", [1, math.inf])
def test_recorded_imu_keeps_its_place_among_the_frames_at_50_hz(every, speed):
    source = ReplaySource(recording := with_imu(every), speed)
    source.imu_wanted = True
    got = Collector(source)
    assert got.notices == [(frame, Imu((0, 1, 2, 3), (4, 5, 6), (7, 8, 9))) for frame in (0, 4, 8)]
    assert np.array_equal(got.emg, recording.emg)


def test_recorded_imu_is_left_out_when_nothing_wants_it():
    source = ReplaySource(with_imu(4), math.inf)
    source.imu_wanted = False
    assert Collector(source).notices == []


@pytest.mark.parametrize(("lost", "longest", "least"), [(200, 1, 0.1), (10**9, 2, 0.2)])
def test_lost_frames_take_their_time_up_to_a_limit(lost, longest, least):
    began = time.monotonic()
    Collector(ReplaySource(Recording(Arm().frames(8), gaps={4: lost}), 10, longest_gap=longest))
    assert time.monotonic() - began >= least


def test_a_seek_is_a_jump_and_each_sample_still_finds_its_frame():
    source = ReplaySource(Recording(np.arange(400)[:, None]), 10, loop=True)
    got = Collector(source, 280, {80: lambda: [source.seek(frame) for frame in (5, 320)]})
    assert got.emg[:, 0].tolist() == [*range(80), *range(320, 400), *range(120)]
    assert got.notices == [(80, Gap(0, jump=True)), (160, Gap(0))]
    assert [source.frame_at(sample) for sample in range(280)] == got.emg[:, 0].tolist()


def test_a_seek_after_the_end_sets_where_the_next_stream_begins():
    source = ReplaySource(Recording(np.arange(50)[:, None]), math.inf)
    Collector(source)
    source.seek(30)
    assert Collector(source).emg[:, 0].tolist() == list(range(30, 50))
    assert source.frame_at(0) == 30
    assert len(Collector(source).emg) == 50


def test_a_pause_holds_the_frames_back_and_loses_none():
    source, positions = ReplaySource(Recording(np.arange(120)[:, None]), 10), []

    def resume():
        positions.append(source.position)
        source.paused = False

    def pause():
        source.paused = True
        threading.Timer(0.2, resume).start()

    got = Collector(source, at={40: pause})
    assert (positions, got.emg[:, 0].tolist(), got.notices) == ([40], list(range(120)), [])


def test_a_speed_must_be_positive():
    with pytest.raises(MyoliveError, match="speed of 0"):
        ReplaySource(Recording(Arm().frames(8)), 0)


def test_turning_the_simulated_band_moves_the_pattern():
    straight, turned = (rms(Arm(rotation=pods).perform([("extension", 5)]).emg) for pods in (0, 3))
    assert turned == pytest.approx(np.roll(straight, 3), rel=0.2)


def test_letting_go_fires_the_other_side():
    emg = Arm().perform([("extension", 2), ("rest", 2)], reaction=0).emg
    opposite = (rms(emg[:400]).argmax() + 4) % 8
    assert rms(emg[410:450])[opposite] > 4 * rms(emg[700:])[opposite]


def test_the_simulator_follows_a_script_to_its_end():
    got = Collector(SimulatorSource([("rest", 1), ("fist", 1)], math.inf, loop=False))
    assert (len(got.emg), got.format.simulated) == (400, True)
    assert rms(got.emg[250:]).mean() > 5 * rms(got.emg[:200]).mean()


@pytest.mark.parametrize("ask", ["hold", "prompt"])
def test_keys_and_prompts_take_over_from_the_script(ask):
    source = SimulatorSource([("rest", 1)], math.inf)
    got = Collector(source, 900, {200: lambda: getattr(source, ask)("a name of my own"), 500: source.follow_script})
    assert rms(got.emg[300:500]).mean() > 4 * max(rms(got.emg[:200]).mean(), rms(got.emg[750:]).mean())


def test_the_simulated_link_drops_and_returns():
    source = SimulatorSource(speed=50)

    def drop():
        source.connected = False
        threading.Timer(0.2, setattr, [source, "connected", True]).start()

    notices = [notice for _, notice in Collector(source, 200, {100: drop}).notices if isinstance(notice, Gap | Link)]
    assert [getattr(notice, "state", "gap") for notice in notices] == ["reconnecting", "gap", "streaming"]


def test_a_recording_made_over_a_poor_link_says_so():
    got = Collector(ReplaySource(Recording(Arm().frames(600), gaps=dict.fromkeys(range(600), 2)), math.inf))
    (said,) = [notice for _, notice in got.notices if isinstance(notice, LinkQuality)]
    assert said.level == "poor" and said.message.startswith("67% of the signal is being lost")
