"""Each test runs twice: pyomyo against an emulated dongle, and bleak against an emulated BlueZ."""

import gc
import threading

import numpy as np
import psutil
import pytest

import myolive
from myolive.acquisition import reconnecting
from myolive.acquisition.myo import source as armband
from myolive.acquisition.replay import ReplaySource
from myolive.acquisition.simulated.forearm import Arm
from myolive.acquisition.source import Gap, Imu
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Event
from myolive.errors import DeviceError
from tests.emulators.fixtures import Watch, numbered, numbers
from tests.emulators.myo import BATTERY, Myo
from tests.support import until

pytest_plugins = ["tests.emulators.fixtures"]


def assert_same_as_replay(hardware, transport, emg, model):
    emg = emg[: len(emg) // 2 * 2]
    hardware.radio(transport, Myo(emg, speed=40))
    live = hardware.watch(transport, myolive.Recognizer(model))
    live.receive(len(emg))
    live.engine.stop()
    with Engine(myolive.Recognizer(model)) as engine:
        replay = Watch(engine)
        engine.start(ReplaySource(myolive.Recording(emg), speed=np.inf))
        engine.wait()

    def summary(watch):
        return [(event.type, event.gesture, event.sample, event.time) for event in watch.gestures]

    assert np.array_equal(live.frames, emg)
    assert len(live.gestures) >= 4
    assert summary(live) == summary(replay)


def test_a_real_recording_passes_frame_for_frame_with_the_events_of_replay(hardware, transport, data):
    folder = sorted((data / "wrist").iterdir())[0]
    recordings = [myolive.read_recording(folder / f"{gesture}.txt") for gesture in (1, 2, 7)]
    assert_same_as_replay(hardware, transport, recordings[1].emg, myolive.train(recordings))


def test_a_simulated_recording_passes_frame_for_frame_with_the_events_of_replay(hardware, transport, arm_model):
    script = [("rest", 1), ("fist", 2), ("rest", 2), ("extension", 2), ("rest", 1)]
    assert_same_as_replay(hardware, transport, Arm().perform(script).emg, arm_model)


def test_the_band_is_set_up_used_and_left_as_it_was(hardware, transport):
    band = Myo(numbered(400), loop=True)
    hardware.radio(transport, band)
    watch = hardware.watch(transport)
    watch.receive(20)
    assert (band.modes, band.sleep_mode) == ((2, 1, 0), 1)
    imu = watch.of(Imu)[0]
    assert imu.orientation == pytest.approx((0.866, 0.5, 0, 0), abs=1e-3)
    assert imu[1:] == ((0, 0, 1), (0, 10, 0))
    assert watch.engine.status.battery == 87
    band.battery = 86
    until(lambda: watch.engine.status.battery == 86)
    until(lambda: band.vibrations == [1])
    watch.engine.vibrate(3)
    until(lambda: band.vibrations == [1, 3])
    watch.receive_more()
    watch.engine.stop()
    until(lambda: not band.connected)
    assert band.sleep_mode == 0
    assert numbers(watch.frames).tolist() == [number % 400 for number in range(len(watch.frames))]


def test_imu_readings_come_only_while_they_are_wanted(hardware, transport):
    band = Myo(numbered(400), loop=True)
    hardware.radio(transport, band)
    watch = hardware.watch(transport)
    watch.receive(2)
    for wanted in (False, True):
        watch.engine.source.imu_wanted = wanted
        until(lambda wanted=wanted: band.modes == (2, wanted, 0))
    watch.receive_more()
    assert numbers(watch.frames).tolist() == [number % 400 for number in range(len(watch.frames))]


def test_the_format_has_the_bands_own_address_and_name(hardware, transport):
    hardware.radio(transport, Myo(numbered(400), name="Mine", address="D0:0D:00:00:00:07"))
    watch = hardware.watch(transport)
    stream = until(lambda: watch.engine.status.format)
    assert (stream.address, stream.device_name) == ("D0:0D:00:00:00:07", "Mine")


def test_power_off_ends_the_stream(hardware, transport):
    band = Myo(numbered(400), loop=True)
    hardware.radio(transport, band)
    watch = hardware.watch(transport)
    watch.receive(2)
    watch.engine.source.power_off()
    assert watch.engine.wait(30)
    until(lambda: band.off)
    assert watch.engine.status.state == "stopped"


@pytest.mark.parametrize("fault", ["unplugged", "out of range", "silence"])
def test_a_fault_ends_the_gesture_and_the_band_comes_back(hardware, transport, arm_model, monkeypatch, fault):
    band = Myo(Arm().perform([("rest", 1), ("fist", 60)]).emg, speed=5, loop=True)
    radio = hardware.radio(transport, band)
    watch = hardware.watch(transport, myolive.Recognizer(arm_model))
    until(lambda: watch.gestures)
    if fault == "unplugged":
        radio.unplug()
    elif fault == "out of range":
        band.in_range = False
    else:
        monkeypatch.setattr(reconnecting, "SILENCE_SECONDS", 0.2)
        band.mute = True
    until(lambda: watch.engine.status.state == "reconnecting")
    start, end = watch.gestures
    assert (start.gesture, end.type, end.reason) == ("fist", "end", "interrupted")
    assert watch.said("; reconnecting.")

    band.in_range, band.mute = True, False
    if fault == "unplugged":
        until(lambda: watch.said("No Myo dongle" if transport == "dongle" else "no Bluetooth LE adapter"))
        radio.plug_in()
    until(lambda: len(watch.gestures) >= 3)
    assert watch.said("is back")
    assert watch.of(Gap)[0].lost > 0
    assert (band.modes, band.sleep_mode) == ((2, 1, 0), 1)


def test_reconnecting_never_settles_for_another_band(hardware, transport, brief_scan):
    mine, other = Myo(numbered(400), loop=True), Myo(numbered(400), address="D0:0D:00:00:00:02")
    other.in_range = False
    hardware.radio(transport, mine, other)
    watch = hardware.watch(transport)
    watch.receive(2)
    mine.in_range, other.in_range = False, True
    until(lambda: watch.said(f"{mine.address} does not answer"))
    mine.in_range = True
    until(lambda: watch.said("is back"))
    assert other.connections == 0


def test_five_percent_loss_is_counted_and_every_hole_is_a_gap(hardware, transport):
    band = Myo(numbered(400))
    lost = set(np.random.default_rng(1).choice(np.arange(1, 199), 10, replace=False).tolist())
    band.tamper = lambda number, value: None if number in lost else value
    hardware.radio(transport, band)
    watch = hardware.watch(transport)
    watch.receive(380)
    assert watch.engine.meter.loss == pytest.approx(0.05)
    assert all((np.diff(numbers(stretch)) == 1).all() for stretch in watch.stretches)


def test_recognition_goes_on_with_every_fourth_packet_lost_and_some_out_of_order(hardware, transport, arm_model):
    band = Myo(Arm().perform([("rest", 0.8), ("fist", 1.2), ("rest", 60)]).emg, interval=0.015)
    band.lose(0.25, regularly=True)
    band.disorder = 0.02
    hardware.radio(transport, band)
    watch = hardware.watch(transport, myolive.Recognizer(arm_model))
    until(lambda: len(watch.gestures) >= 2)
    assert [(event.gesture, event.reason) for event in watch.gestures] == [("fist", None), ("fist", "released")]


def test_a_burst_after_half_a_second_loses_nothing(hardware, transport):
    band = Myo(numbered(240))
    hardware.radio(transport, band)
    watch = hardware.watch(transport)
    watch.receive(20)
    band.stall(0.5)
    watch.engine.vibrate(2)  # cannot be acknowledged until the stall is over
    watch.receive(240)
    assert np.array_equal(watch.frames, band.frames)
    assert not watch.of(Gap)
    assert "reconnecting" not in [event.status.state for event in watch.of(Event)]


@pytest.mark.parametrize("length", [0, 9, 20])
def test_a_notification_of_the_wrong_length_becomes_a_gap(hardware, transport, length):
    band = Myo(numbered(40))
    band.tamper = lambda number, value: (value + value)[:length] if number == 10 else value
    hardware.radio(transport, band)
    watch = hardware.watch(transport)
    watch.receive(38)
    assert [numbers(stretch).tolist() for stretch in watch.stretches] == [list(range(20)), list(range(22, 40))]
    assert watch.of(Gap) == [Gap(2)]


def test_a_hundred_reconnects_leave_no_threads_or_descriptors(hardware, transport, monkeypatch):
    monkeypatch.setattr(reconnecting, "_GATHER_SECONDS", 0.001)
    band = Myo(numbered(400), speed=5, loop=True)
    radio = hardware.radio(transport, band)
    watch = hardware.watch(transport)

    events = watch.engine.subscribe(Event)

    def reconnect(times):
        for _ in range(times):
            radio.drop_link()
            until(lambda: any("is back" in event.message for event in events.drain()))

    def held():
        return np.array([threading.active_count(), psutil.Process().num_fds()])

    watch.receive(2)
    reconnect(2)
    gc.collect()
    before = held()
    reconnect(100)
    until(lambda: (held() <= before).all(), 5)
    assert band.connections >= 103


def test_no_band(hardware, transport, brief_scan):
    hardware.radio(transport)
    with pytest.raises(DeviceError, match=r"^No armband answers; move it"):
        hardware.watch(transport).engine.wait()


def test_a_band_that_connects_but_sends_nothing_is_let_go(hardware, transport, monkeypatch):
    monkeypatch.setattr(armband, "FIRST_FRAME_SECONDS", 0.1)
    band = Myo(numbered(400))
    band.mute = True
    hardware.radio(transport, band)
    with pytest.raises(DeviceError, match="connects but sends no EMG"):
        hardware.watch(transport).engine.wait()
    until(lambda: not band.connected)
    assert band.sleep_mode == 0


def test_a_battery_that_cannot_be_read_does_not_stop_the_emg(hardware, transport, monkeypatch):
    monkeypatch.setattr(armband, "_BATTERY_SECONDS", 0.1)
    band = Myo(numbered(400))
    band.read = lambda handle: None if handle == BATTERY else Myo.read(band, handle)
    hardware.radio(transport, band)
    watch = hardware.watch(transport)
    watch.receive(2)
    assert (watch.engine.status.state, watch.engine.status.battery) == ("streaming", None)


def test_old_firmware_is_refused(hardware, transport):
    band = Myo(numbered(400))
    band.firmware = (0, 8, 18, 2)
    hardware.radio(transport, band)
    with pytest.raises(DeviceError, match="firmware is too old"):
        hardware.watch(transport).engine.wait()


@pytest.mark.parametrize("state", ["silent radio", "scanning", "awaiting frames", "reconnecting"])
def test_stopping_ends_every_wait(hardware, transport, monkeypatch, state):
    monkeypatch.setattr("myolive.acquisition.myo.discovery.LISTEN_SECONDS", 60)
    band = Myo(numbered(400), loop=True)
    radio = hardware.radio(transport, band)
    radio.silent, band.in_range, band.mute = state == "silent radio", state != "scanning", state == "awaiting frames"
    watch = hardware.watch(transport)
    if state == "reconnecting":
        watch.receive(2)
        band.in_range = False
        until(lambda: watch.said("reconnecting"))
    assert not watch.engine.wait(0.2)
    watch.engine.stop()
    # Each of those waits would go on for 30 s or more.
    until(lambda: not [thread for thread in threading.enumerate() if thread.name.startswith("myolive-")], 10)
    assert watch.engine.status.state == "stopped"
