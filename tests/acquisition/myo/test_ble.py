import sys

import pytest

from myolive.acquisition.myo import discovery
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
