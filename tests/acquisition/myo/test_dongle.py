import sys
import threading

import numpy as np
import pytest
import serial

from myolive.acquisition.myo import discovery, ports
from myolive.acquisition.myo.radio import Deadline, Wanted
from myolive.acquisition.source import Gap
from myolive.engine.choosing.sources import make_source
from myolive.errors import DeviceError
from tests.emulators.fixtures import numbered, numbers, without_access
from tests.emulators.myo import Myo
from tests.support import until

pytest_plugins = ["tests.emulators.fixtures"]


def failure(hardware, spec):
    with pytest.raises(DeviceError) as raised:
        hardware.watch(spec).engine.wait()
    return str(raised.value)


@pytest.mark.parametrize(("mode", "modes"), [("FILTERED", (2, 1, 1)), ("RAW", (3, 1, 0))])
def test_pyomyo_by_itself_takes_the_emulator_for_a_myo(hardware, mode, modes):
    band = Myo(numbered(200), speed=5)
    port = hardware.dongle(band).port
    import pyomyo

    myo, frames = pyomyo.Myo(port, mode=pyomyo.emg_mode[mode]), []
    with myo.bt.ser:
        myo.add_emg_handler(lambda frame, moving: frames.append(frame))
        myo.connect()
        while len(frames) < 40:
            myo.run()
    first = numbers(np.array(frames))[0]
    assert np.array_equal(frames, band.frames[first : first + 40])
    assert band.modes == modes


def test_the_emulated_band_sends_only_what_is_enabled_and_subscribed():
    band = Myo(numbered(400), speed=100, loop=True)
    band.subscribe(0x2E, True)
    assert not threading.Event().wait(0.01) and not band.notifications()
    assert band.write(0x19, bytes([1, 3, 2, 1, 0]))
    assert {handle for handle, _ in until(band.notifications)} == {0x2E}


def test_no_dongle(hardware):
    assert failure(hardware, "dongle").startswith("No Myo dongle is plugged in; plug it in")


def test_a_port_that_is_missing_or_is_no_port(hardware, tmp_path):
    hardware.dongle()
    assert failure(hardware, f"dongle:{tmp_path}/none").startswith("There is no port")
    (tmp_path / "notes").write_text("keep me")
    assert "cannot be opened as a serial port" in failure(hardware, f"dongle:{tmp_path}/notes")
    assert (tmp_path / "notes").read_text() == "keep me"


def test_a_silent_port(hardware, monkeypatch):
    monkeypatch.setattr(discovery, "OPEN_SECONDS", 0.2)
    hardware.dongle().silent = True
    assert "answers as a Myo dongle; check the port" in failure(hardware, "dongle")


def test_permission_denied(hardware):
    port = hardware.dongle().port
    source = make_source(f"dongle:{port}")
    with without_access(port), pytest.raises(DeviceError, match=r"^Permission to open .* is denied") as raised:
        source.open(threading.Event())
    assert sys.platform != "linux" or str(ports.UDEV_RULE) in str(raised.value)


def test_a_second_user_is_refused_and_disturbs_nothing(hardware):
    port = hardware.dongle(Myo(numbered(4000))).port
    first = hardware.watch("dongle")
    first.receive(2)
    assert "one dongle cannot carry the raw EMG of two armbands" in failure(hardware, "dongle")
    assert "serves another source" in discovery.discover(wanted=Wanted("dongle", port)).problems[0]
    with pytest.raises(DeviceError, match="is in use by another program"):
        discovery.make_radio(Wanted("dongle", port)).open(Deadline(30))
    first.receive_more()
    assert len(first.stretches) == 1


def test_missing_pyomyo_gets_its_install_command(hardware, monkeypatch):
    hardware.dongle()
    monkeypatch.setitem(sys.modules, "pyomyo", None)
    assert "-m pip install --no-deps pyomyo==0.0.5" in failure(hardware, "dongle")


def test_garbage_between_messages_costs_nothing(hardware):
    band = Myo(numbered(2000), speed=20)
    dongle, random = hardware.dongle(band), np.random.default_rng(0)
    dongle.inject(b"AT+GCAP\r\n\x80\xff\x00\x00")
    watch = hardware.watch("dongle")
    until(lambda: dongle.inject(random.bytes(random.integers(1, 200))) or watch.engine.meter.received == 2000)
    assert np.array_equal(watch.frames, band.frames)
    assert not watch.of(Gap)


def test_a_message_cut_short_is_never_passed_off_as_signal(hardware):
    band = Myo(numbered(200))
    dongle = hardware.dongle(band)
    band.tamper = lambda number, value: setattr(dongle, "cut_next", 6 if number == 40 else dongle.cut_next) or value
    watch = hardware.watch("dongle")
    until(lambda: watch.engine.meter.received and numbers(watch.frames)[-1] == 199)
    assert np.array_equal(watch.frames, band.frames[numbers(watch.frames)])
    assert all((np.diff(numbers(stretch)) == 1).all() for stretch in watch.stretches)
    assert len(watch.frames) >= 196


def test_a_backlog_that_pyomyo_would_flush_is_kept_and_nothing_is_printed(hardware, capfd):
    band = Myo(numbered(4000), speed=50)
    hardware.dongle(band)
    watch = hardware.watch("dongle")
    watch.receive(2)
    band.stall(0.3)
    watch.receive(4000)
    assert np.array_equal(watch.frames, band.frames)
    assert capfd.readouterr().out == ""


def test_what_a_killed_program_left_behind_is_cleared(hardware):
    band = Myo(numbered(400), loop=True)
    port = hardware.dongle(band).port
    import pyomyo

    killed = pyomyo.Myo(port, mode=pyomyo.emg_mode.RAW)
    killed.connect()
    killed.bt.ser.write(b"\x00\x04\x04\x05")  # the start of a command
    killed.bt.ser.close()
    hardware.watch("dongle").receive(20)
    assert (band.connections, band.modes) == (2, (2, 1, 0))


def test_the_dongle_may_come_back_on_another_port(hardware):
    band = Myo(numbered(400), loop=True)
    first = hardware.dongle(band)
    watch = hardware.watch(None)
    watch.receive(2)
    first.unplug()
    hardware.dongle(band)
    until(lambda: watch.said("is back"))


def test_sleep_is_restored_although_a_buzz_is_on_its_way(hardware, monkeypatch):
    monkeypatch.setattr("myolive.acquisition.myo.source._GOODBYE_SECONDS", 30)
    band = Myo(numbered(400), loop=True)
    hardware.dongle(band)
    watch = hardware.watch("dongle")
    until(lambda: band.vibrations)
    band.stall(0.4)
    watch.engine.vibrate(2)
    watch.engine.wait(0.2)
    watch.engine.stop()
    until(lambda: not band.connected)
    assert band.sleep_mode == 0


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("could not open port 'COM3': PermissionError(13, 'Access is denied.', None, 5)", "quit Myo Connect"),
        ("could not open port 'COM3': FileNotFoundError(2, 'The system cannot find', None, 2)", "no port COM3"),
    ],
)
def test_the_errors_of_windows_are_understood(monkeypatch, text, expected):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        message = str(ports.cannot_open("COM3", serial.SerialException(text)))
    assert expected in message


def test_the_udev_rule_is_in_the_package():
    rule = ports.UDEV_RULE.read_text()
    assert all(part in rule for part in ('"2458"', '"0001"', "ID_MM_DEVICE_IGNORE", "uaccess"))
