import json
import sys

import pytest
from click.testing import CliRunner

from myolive.acquisition.myo.radio import Band
from myolive.cli.commands.devices import devices
from myolive.storage.remembered_band import remember_band, remembered_band
from tests.emulators.fixtures import numbered
from tests.emulators.myo import Myo
from tests.support import until

pytest_plugins = ["tests.emulators.fixtures"]
pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="only on Linux can the real Bluetooth be kept out"),
    pytest.mark.usefixtures("hardware", "brief_scan"),
]


def invoke(*arguments):
    return CliRunner().invoke(devices, arguments)


def test_dongles_and_bands_are_listed_with_their_sources(hardware):
    band = Myo(numbered(4))
    port = hardware.dongle(band).port
    hardware.ble(band)
    remember_band(Band("", band.address, "ble"))
    dongle, over_dongle, over_bluetooth = invoke().stdout.splitlines()
    assert dongle.split() == ["Dongle", port]
    assert over_dongle.endswith(f"--source dongle:{port}@{band.address}  (used last)")
    assert over_bluetooth.split()[:7] == ["Armband", "Emulated", "Myo", "-50", "dBm", "--source", f"ble:{band.address}"]
    listed = json.loads(invoke("--json", "--source", "ble").stdout)
    assert [(each["source"], each["remembered"]) for each in listed["bands"]] == [(f"ble:{band.address}", True)]


def test_with_nothing_attached_it_says_why():
    result = invoke()
    assert result.exit_code == 0
    assert "No Myo dongle" in result.stdout and "Bluetooth service is not running" in result.stdout


def test_a_dongle_that_hears_nothing(hardware):
    hardware.dongle()
    assert "No armband answers" in invoke().stdout


def test_power_off_and_forget(hardware, transport):
    band = Myo(numbered(400))
    hardware.radio(transport, band)
    remember_band(Band("", band.address, transport))
    assert "Switched off" in invoke("--power-off", "--forget").stdout
    until(lambda: band.off)
    assert remembered_band() is None


def test_power_off_spares_a_neighbour(hardware):
    neighbour = Myo(numbered(400))
    hardware.dongle(neighbour)
    remember_band(Band("", "D0:0D:00:00:00:02", "dongle"))
    assert "D0:0D:00:00:00:02 does not answer" in str(invoke("--power-off").exception)
    assert neighbour.connections == 0


def test_a_named_band_is_listed_buzzed_and_switched_off_by_its_name(hardware, monkeypatch):
    monkeypatch.setattr("myolive.cli.commands.devices._BUZZ_SECONDS", 0.01)
    left, right = Myo(numbered(400), loop=True), Myo(numbered(400), loop=True, address="D0:0D:00:00:00:02")
    hardware.ble(left, right)
    remember_band(Band("", right.address, "ble"), "right")
    assert f"ble:{right.address}  (remembered as right)" in invoke().stdout
    assert "Buzzed" in invoke("--buzz", "--name", "right").stdout
    assert right.vibrations == [3]
    for arguments in (["--name", "left"], []):
        assert "give --name right, or a --source" in str(invoke("--power-off", *arguments).exception)
    invoke("--power-off", "--name", "right")
    until(lambda: right.off)
    assert left.connections == 0
