import sys

import pytest

from myolive.acquisition.myo import discovery
from myolive.acquisition.myo.discovery import SeveralBands, discover
from myolive.acquisition.myo.radio import Band
from myolive.errors import DeviceError
from myolive.storage.remembered_band import remember_band, remembered_band
from tests.emulators.fixtures import numbered
from tests.emulators.myo import Myo

pytest_plugins = ["tests.emulators.fixtures"]
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only on Linux can the real Bluetooth be kept out")


@pytest.fixture
def near(hardware, brief_scan, monkeypatch):
    monkeypatch.setattr(discovery, "ROLL_CALL_SECONDS", 0.2)
    return Myo(numbered(400), loop=True, name="Near", address="D0:0D:00:00:00:0A", rssi=-40)


@pytest.fixture
def far():
    return Myo(numbered(400), loop=True, name="Far", address="D0:0D:00:00:00:0B", rssi=-80)


def connect(hardware, spec=None, **options):
    watch = hardware.watch(spec, **options)
    watch.receive(2)
    watch.engine.stop()
    return watch.engine.source.band


def test_the_dongle_comes_before_bluetooth_and_its_band_is_remembered(hardware, near, far):
    hardware.dongle(far)
    hardware.ble(near)
    assert connect(hardware).address == far.address == remembered_band().address


@pytest.mark.parametrize("empty_dongle", [False, True])
def test_bluetooth_is_next(hardware, near, empty_dongle):
    if empty_dongle:
        hardware.dongle()
    hardware.ble(near)
    assert connect(hardware).source == f"ble:{near.address}"


@pytest.mark.parametrize("last_time", ["dongle", "ble"])
def test_the_remembered_band_comes_first_wherever_it_is(hardware, near, far, last_time):
    hardware.dongle(near)
    hardware.ble(far)
    remember_band(Band("Far", far.address, last_time))
    assert connect(hardware).address == far.address
    assert near.connections == 0


def test_several_bands_are_listed_with_sources_that_work(hardware, transport, near, far):
    hardware.radio(transport, far, near)
    with pytest.raises(SeveralBands) as raised:
        connect(hardware)
    first, second = raised.value.bands
    assert (first.name, second.name) == ("Near", "Far")
    assert f"--source {first.source} (Near) or --source {second.source} (Far)" in str(raised.value)
    assert connect(hardware, second.source).address == far.address
    assert connect(hardware).address == far.address
    assert near.connections == 0


def test_the_user_is_asked(hardware, transport, near, far):
    hardware.radio(transport, far, near)
    with pytest.raises(DeviceError, match="No armband was chosen"):
        connect(hardware, choose=lambda bands, stop: None)
    assert connect(hardware, choose=lambda bands, stop: bands[1]).address == far.address


def test_a_stranger_is_remembered_only_if_chosen(hardware, near, far, caplog):
    hardware.dongle(near)
    remember_band(Band("Far", far.address, "dongle"))
    assert connect(hardware).address == near.address
    assert remembered_band().address == far.address
    assert "used last time" in caplog.text
    connect(hardware, choose=lambda bands, stop: bands[0])
    assert remembered_band().address == near.address


def test_a_named_band_has_no_stand_in(hardware, near, far):
    hardware.ble(near)
    with pytest.raises(DeviceError, match=f"{far.address} does not answer"):
        connect(hardware, f"ble:{far.address.lower()}")


def test_with_nothing_found_the_remedy_is_the_likeliest(hardware, brief_scan):
    hardware.ble().power(False)
    with pytest.raises(DeviceError, match=r"^No Myo dongle .* turned off; plug the dongle in, or run 'rfkill"):
        connect(hardware)
    hardware.dongle()
    with pytest.raises(DeviceError, match=r"^No armband answers, and Bluetooth is turned off; move it"):
        connect(hardware)


def test_discover_hears_myos_only_and_connects_to_none(hardware, near, far):
    port = hardware.dongle(near).port
    hardware.ble(far)
    bands = [Band("Near", near.address, "dongle", port, -40), Band("Far", far.address, "ble", rssi=-80)]
    assert discover() == ([port], bands, [])
    assert near.connections == far.connections == 0


def test_a_name_cannot_steer_the_terminal():
    assert Band("\x1b[2Jmine\n", "", "ble").name == "[2Jmine"
