import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import myolive
from myolive import MyoliveError, Recognizer, read_recording
from myolive.acquisition.reconnecting import ReconnectingSource
from myolive.acquisition.replay import ReplaySource
from myolive.engine.choosing.setups import for_each_band, name_sources
from myolive.engine.live import timeline
from myolive.engine.live.bands import Bands, name_bands
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Event, Frames
from myolive.engine.recorder import Recorders
from myolive.storage.writing import RecordingWriter, write_recording
from tests.emulators.myo import Myo
from tests.feed.rig import Puppet, model, pairs, performance, whole
from tests.support import until

pytest_plugins = ["tests.emulators.fixtures"]


def gestures(events, band=None):
    return [(e.type, e.gesture, e.sample) for e in events if e.type in ("start", "end") and e.band == band]


def save(path, band, recording, stamps):
    writer = RecordingWriter(path, band=band)
    writer.append(replace(recording, extras={"timeline": stamps}))
    writer.close()


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    """On a busy machine a band may stand still for a second without being stalled."""
    monkeypatch.setattr(timeline, "_PATIENCE_SECONDS", 30)


def test_names():
    assert name_bands(["", "Band1", ""]) == ["band2", "Band1", "band3"]
    assert name_sources([]) == {"": None}
    assert name_sources(["replay:a=b.csv"]) == {"": "replay:a=b.csv"}
    assert name_sources(["左=", "sim"]) == {"左": None, "band2": "sim"}
    assert for_each_band(["a=mine", "ours"], "ab") == {"a": "mine", "b": "ours"}
    assert for_each_band(["first", "a=b.model"], [""]) == {"": "a=b.model"}


def test_a_recording_of_two_bands_replays_in_the_order_of_its_timeline(tmp_path):
    left, right = performance("fist", "flexion"), performance("extension", "fist")
    save(tmp_path / "take-left.csv", "left", left, np.arange(2000) / 190)
    save(tmp_path / "take-right.csv", "right", right, 1 + np.arange(2000) / 200)
    save(tmp_path / "take-2-left.csv", "left", left, np.arange(2000) / 200)
    events = []
    with myolive.listen(f"replay:{tmp_path / 'take.csv'}", model(), speed=math.inf, loop=True) as listener:
        assert listener.bands == ("left", "right")
        while len(pairs(events)) < 24:
            events.append(next(listener))
    assert [event.seq for event in events] == list(range(1, len(events) + 1))
    starts = [event for event in events if event.type == "start"]
    assert [event.gesture for event in starts] == ["fist", "extension", "flexion", "fist"] * 3
    assert [event.time for event in events[4:]] == sorted(event.time for event in events[4:])
    assert (starts[2].time, starts[3].time) == pytest.approx(
        (starts[2].sample / 190, 1 + starts[3].sample / 200), abs=0.001
    )
    assert [later.time - start.time for start, later in zip(starts, starts[8:], strict=False)] == pytest.approx(
        [22] * 4, abs=0.11
    )


def test_recordings_that_are_started_one_by_one_keep_their_stamps(monkeypatch):
    monkeypatch.setattr(timeline, "_TOGETHER_SECONDS", 60)
    recording = replace(performance(), extras={"timeline": 3 + np.arange(400) / 200})
    with Bands({"a": Engine(), "b": Engine()}) as bands:
        bands["a"].start(ReplaySource(recording, loop=True))
        until(lambda: bands["a"].meter.received)
        frames = bands["b"].subscribe(Frames)
        bands["b"].start(ReplaySource(recording))
        first = frames.get(30)
    assert first.time == pytest.approx(3 + first.sample / 200)


def test_the_timeline_survives_being_read_and_written(tmp_path):
    stamps = 3 + np.arange(400) / 160
    save(tmp_path / "a.csv", "left", performance(), stamps)
    write_recording(read_recording(tmp_path / "a.csv"), tmp_path / "b.csv")
    assert read_recording(tmp_path / "b.csv").extras["timeline"] == pytest.approx(stamps)


def test_each_band_has_its_own_lock_and_a_failure_waits_for_the_other(tmp_path):
    write_recording(performance("fist", "flexion"), tmp_path / "a.csv")
    write_recording(replace(performance(), rate=1000), tmp_path / "b.csv")
    sources = {name: f"replay:{tmp_path / file}.csv" for name, file in zip(("one", "two", "bad"), "aab", strict=True)}
    events = []
    with pytest.raises(MyoliveError, match=r"^bad: .*1000 Hz"):
        events.extend(myolive.listen(sources, model(), speed=math.inf, lock={"two": "fist"}))
    assert pairs(event for event in events if event.band == "one") == whole("fist", "flexion")
    assert pairs(event for event in events if event.band == "two") == whole("flexion")


def test_one_recognizer_cannot_serve_two_bands():
    with pytest.raises(MyoliveError, match="give each band its own"):
        myolive.listen(["sim", "sim"], Recognizer(model()))


@pytest.mark.parametrize("trouble", ["silent", "paused", "learning"])
def test_a_band_that_stands_still_does_not_stop_the_other(trouble, monkeypatch):
    monkeypatch.setattr(timeline, "_PATIENCE_SECONDS", 0.05)
    stuck = Puppet() if trouble == "silent" else ReplaySource(performance("fist"), 50, loop=True)
    stuck.paused = trouble == "paused"
    with Bands({name: Engine(Recognizer(model())) for name in "ab"}) as bands:
        events = bands["b"].subscribe(Event)
        bands.start({"a": stuck, "b": ReplaySource(performance("flexion"), 50)})
        with bands["a"].adjusting():
            assert bands["b"].wait(30)
    assert [event.gesture for event in events if event.type == "start"] == ["flexion"]


def test_a_running_engine_can_be_joined_by_another_and_its_time_goes_on():
    first, second, band = Engine(), Engine(), Puppet()
    first.start(band)
    until(lambda: band.sink).write(np.zeros((400, 8)))
    until(lambda: first.meter.received == 400)
    with Bands({"a": first, "b": second}):
        events = second.subscribe(Event)
        second.start(Puppet())
        connecting = events.get(30)
        assert (connecting.seq, connecting.time, first.now().time) == (3, 2, 2)


class Device(Puppet, ReconnectingSource):
    """Placed on the timeline by when its frames arrive, as an armband is."""


def test_two_crystals_stay_within_20_ms_in_the_files(tmp_path, monkeypatch):
    """By their counts of frames they would be 60 ms apart after these 20 s. test_clock.py runs a whole hour."""
    now, rates = [0.0], {"left": 199.2, "right": 199.8}
    monkeypatch.setattr(timeline, "time", SimpleNamespace(perf_counter=lambda: now[0]))
    devices, random = {name: Device() for name in rates}, np.random.default_rng(0)
    with Bands({name: Engine() for name in rates}) as bands, Recorders(bands, tmp_path / "take.csv"):
        bands.start(devices)
        until(lambda: all(device.sink for device in devices.values()))
        arrivals = [(1 + at / rates[name], name) for name in rates for at in range(40, 4001, 40)]
        for arrival, name in sorted((at + random.exponential(0.01), name) for at, name in arrivals):
            now[0], total = arrival, bands[name].meter.received + 40
            devices[name].sink.write(np.zeros((40, 8)))
            until(lambda name=name, total=total: bands[name].meter.received == total)
        bands.close()
    left, right = (
        read_recording(tmp_path / f"take-{name}.csv").extras["timeline"] - 1 - np.arange(4000) / rate
        for name, rate in rates.items()
    )
    assert np.abs(left)[400:].max() < 0.02
    assert np.abs(left - right)[400:].max() < 0.02


def test_two_real_recordings_through_two_emulated_bands_give_the_events_that_each_gives_alone(data, hardware):
    models, signals = {}, {}
    for band, folder in zip(("left", "right"), sorted((data / "wrist").glob("*-1")), strict=False):
        files = [read_recording(folder / f"{gesture}.txt", names="0=rest") for gesture in (1, 2, 7)]
        models[band] = myolive.train([file.cut(0, 6000) for file in files])
        signals[band] = np.vstack([file.emg[6600:8400] for file in files])
    dongle = hardware.dongle(Myo(signals["left"], speed=8))
    hardware.ble(Myo(signals["right"], speed=8, address="D0:0D:00:00:00:02"))
    events, left = [], set(signals)
    with myolive.listen({"left": f"dongle:{dongle.port}", "right": "ble"}, models, include="emg") as listener:
        while left:
            events.append(event := next(listener))
            left -= {event.band} if event.sample == 5400 else set()
    for band, signal in signals.items():
        decisions = Recognizer(models[band]).push(signal[:-20])
        alone = [(event.type, event.gesture, each.sample) for each in decisions for event in each.events]
        assert len(alone) >= 5
        assert [event for event in gestures(events, band) if event[2] < 5400] == alone
