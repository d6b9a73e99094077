import re
import sys

import pytest
from click.testing import CliRunner

from myolive.acquisition.myo import interval, ports
from myolive.cli.commands.doctor import doctor
from myolive.engine.checks import checkup
from myolive.storage.remembered_band import remembered_band
from myolive.ui import preflight
from tests.emulators.fixtures import numbered, without_access
from tests.emulators.myo import Myo

pytest_plugins = ["tests.emulators.fixtures"]
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only on Linux can the real Bluetooth be kept out")


@pytest.fixture(autouse=True)
def quick(hardware, brief_scan, monkeypatch):
    monkeypatch.setattr(checkup, "MEASURE_SECONDS", 0.4)
    monkeypatch.setattr(checkup, "_LEAST_RATE", 0.1)  # a busy machine is no fault
    monkeypatch.setattr(preflight, "check_window", lambda: None)


def examine(*arguments):
    """The exit status, and each check's verdict and message."""
    result = CliRunner().invoke(doctor, arguments, catch_exceptions=False)
    rows = [(line[9:21].strip(), f"{line[:8].strip()}: {line[22:]}") for line in result.stdout.splitlines()]
    return result.exit_code, dict(rows)


def test_one_working_radio_is_enough(hardware, transport):
    hardware.radio(transport, Myo(numbered(400), loop=True))
    status, checks = examine()
    assert status == 0
    assert checks["Bluetooth" if transport == "dongle" else "Dongle"].startswith("note")
    assert checks["Armband"].endswith("firmware 1.5.1970.")
    assert checks["Battery"] == "ok: 87%."
    assert re.fullmatch(r"ok: \d+ of 200 frames a second, 0.0% lost.", checks["Data rate"])
    assert remembered_band() is None


def test_nothing_attached():
    status, checks = examine()
    assert status == 1
    assert checks["Dongle"].startswith("problem: No Myo dongle")
    assert checks["Bluetooth"].startswith("problem: The Bluetooth service")
    assert checks["Qt"].startswith("ok")


def test_no_band(hardware):
    hardware.dongle()
    assert examine()[1]["Armband"].startswith("problem: No armband answers")


def test_permission_denied(hardware):
    port = hardware.dongle().port
    with without_access(port):
        *_, finding, _ = checkup.check_source("dongle")
    assert finding[:2] == ("Permissions", "problem")
    assert "/etc/udev/rules.d/" in finding.message


def test_the_program_that_holds_the_port_is_named(hardware):
    port = hardware.dongle().port
    holder = hardware.spawn(
        "-uc", "import serial, sys, time; s = serial.Serial(sys.argv[1]); print(); time.sleep(99)", port
    )
    holder.stdout.readline()
    assert f"(process {holder.pid}); quit that program" in examine()[1]["Port"]


def test_a_lossy_link_and_a_low_battery(hardware):
    band = Myo(numbered(400), loop=True)
    band.battery, band.tamper = 9, lambda number, value: value if number % 3 else None
    hardware.dongle(band)
    status, checks = examine()
    assert status == 1
    assert checks["Battery"] == "note: 9%; charge it soon."
    assert re.match(r"problem: .* lost; keep the dongle in sight", checks["Data rate"])


@pytest.mark.parametrize(("budget", "check"), [(2, "Data rate"), (None, "Orientation")])
def test_a_long_connection_interval_is_spotted_and_given_its_steps(hardware, monkeypatch, budget, check):
    monkeypatch.setattr(checkup, "MEASURE_SECONDS", 0.8)
    hardware.ble(Myo(numbered(400), loop=True, interval=0.06, budget=budget))
    monkeypatch.setattr(interval, "estimate", lambda arrivals: 0.06)  # a busy machine blurs arrival times
    _, checks = examine("--source", "ble")
    assert re.search(r"only every 60 ms, so set MinConnectionInterval=6 .* /etc/bluetooth/main.conf", checks[check])


def test_any_source_can_be_measured_and_says_if_it_is_simulated():
    assert "simulator" in examine("--source", "sim")[1]["Source"]


@pytest.mark.parametrize(("error", "status"), [(preflight.QtUnusable, 1), (preflight.NoDisplay, 0)])
def test_a_broken_qt_is_a_problem_and_no_display_a_note(monkeypatch, error, status):
    def fail():
        raise error("The cause; the remedy.")

    monkeypatch.setattr(preflight, "check_window", fail)
    code, checks = examine("--source", "sim")
    assert (code, checks["Qt"].split(": ")[1]) == (status, "The cause; the remedy.")


@pytest.mark.parametrize(
    ("platform", "dongle", "bluetooth"),
    [("win32", "Device Manager", "Settings > Privacy"), ("darwin", "macOS", "allow myolive")],
)
def test_other_systems_get_remedies_of_their_own(monkeypatch, platform, dongle, bluetooth):
    from bleak.exc import BleakBluetoothNotAvailableError, BleakBluetoothNotAvailableReason

    from myolive.acquisition.myo.ble import _explain

    denied = BleakBluetoothNotAvailableError("", BleakBluetoothNotAvailableReason.DENIED_BY_USER)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        remedies = ports.NoDongle().remedy, _explain(denied).remedy
    assert dongle in remedies[0] and bluetooth in remedies[1]
