import asyncio
import sys
import threading
from types import SimpleNamespace

import pytest

from myolive.acquisition.myo import ble, discovery
from myolive.acquisition.myo.radio import Deadline
from myolive.errors import DeviceError
from tests.emulators.fixtures import numbered
from tests.emulators.myo import Myo
from tests.support import until

pytest_plugins = ["tests.emulators.fixtures"]
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="BlueZ is Linux's Bluetooth")


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda hardware: None, "service is not running; install bluez"),
        (lambda hardware: hardware.bus(), "service is not running; install bluez"),
        (lambda hardware: hardware.ble().unplug(), "no Bluetooth LE adapter; plug a USB"),
        (lambda hardware: hardware.ble().power(False), "turned off; run 'rfkill unblock bluetooth'"),
        (lambda hardware: setattr(hardware.ble(), "denied", True), "Permission to use Bluetooth is denied; run"),
    ],
    ids=["no bus", "no service", "no adapter", "off", "denied"],
)
def test_what_stands_in_the_way_is_named_with_its_remedy(hardware, fault, message):
    fault(hardware)
    with pytest.raises(DeviceError, match=message):
        hardware.watch("ble").engine.wait()


def test_a_bluez_that_hangs_is_given_up_on(hardware, monkeypatch):
    monkeypatch.setattr(discovery, "OPEN_SECONDS", 0.2)
    hardware.ble().silent = True
    with pytest.raises(DeviceError, match="Bluetooth system does not answer"):
        hardware.watch("ble").engine.wait()


def test_a_first_connection_that_fails_is_tried_again(hardware):
    band = Myo(numbered(400))
    hardware.ble(band).failing_connects = 1
    hardware.watch("ble").receive(2)
    assert band.connections == 1


def test_a_band_that_a_killed_program_left_connected_is_taken_over(hardware):
    band = Myo(numbered(400), loop=True)
    hardware.ble(band)
    killed = hardware.spawn("-m", "myolive", "doctor", "--source", f"ble:{band.address}")
    until(lambda: band.packets or killed.poll() is not None)
    killed.kill()
    killed.wait()
    assert band.connected
    hardware.watch("ble").receive(20)
    assert band.connections == 1


def test_streaming_resumes_after_bluez_restarts(hardware, monkeypatch):
    band = Myo(numbered(400), loop=True)
    address = hardware.bus()
    from tests.emulators.bluez import BlueZ

    with BlueZ(address, band):
        watch = hardware.watch("ble")
        watch.receive(2)
    monkeypatch.setattr("myolive.acquisition.reconnecting.SILENCE_SECONDS", 0.2)
    until(lambda: watch.said("service is not running"))
    with BlueZ(address, band):
        until(lambda: watch.said("is back"))
        watch.engine.stop()


@pytest.fixture
def dialog(monkeypatch):
    """macOS, whose scan starts once this event is set."""
    answered = threading.Event()

    async def start(_):
        while not answered.is_set():
            await asyncio.sleep(0.005)

    monkeypatch.setattr(ble, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setattr(ble.BleRadio, "_start_scanning", start)
    return answered


def test_the_permission_dialog_of_macos_is_waited_for_and_named(dialog):
    said = []
    radio = ble.BleRadio(lambda text: (said.append(text), threading.Timer(0.2, dialog.set).start()))
    radio.open(Deadline(0.01))
    radio.close()
    assert said == ["Waiting for permission to use Bluetooth; answer the dialog that macOS shows."]


@pytest.mark.parametrize("ending", ["stop", "time"])
def test_the_wait_for_permission_ends(dialog, monkeypatch, ending):
    monkeypatch.setattr(ble, "PERMISSION_SECONDS", 0.1 if ending == "time" else 3600)
    stop = threading.Event()
    radio = ble.BleRadio(lambda _: ending == "stop" and stop.set())
    with pytest.raises(DeviceError, match="no permission to use Bluetooth; allow myolive"):
        radio.open(Deadline(0.01, stop))
    radio.close()


@pytest.mark.parametrize("version", [10, 11])
def test_windows_11_is_asked_for_a_short_interval_and_windows_10_still_connects(hardware, monkeypatch, version):
    asked = []
    device = SimpleNamespace(request_preferred_connection_parameters=asked.append) if version == 11 else object()
    winrt = SimpleNamespace(BluetoothLEPreferredConnectionParameters=SimpleNamespace(throughput_optimized="short"))
    monkeypatch.setitem(sys.modules, "winrt.windows.devices.bluetooth", winrt)
    monkeypatch.setattr("bleak.backends.bluezdbus.client.BleakClientBlueZDBus._requester", device, raising=False)
    monkeypatch.setattr(ble, "sys", SimpleNamespace(platform="win32"))
    hardware.ble(Myo(numbered(400)))
    hardware.watch("ble").receive(2)
    assert asked == ["short"] * (version == 11)
