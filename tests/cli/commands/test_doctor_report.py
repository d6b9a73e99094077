import getpass
import logging
import platform
import re
import subprocess
import sys
import threading
import zipfile
from pathlib import Path

import pytest
from click.testing import CliRunner

import myolive
from myolive.acquisition import reconnecting
from myolive.cli.commands.doctor import doctor
from myolive.cli.terminal import doctor as terminal
from myolive.engine.checks import checkup
from myolive.storage.log import log_path
from myolive.storage.profiles.profile import create_profile
from myolive.ui import preflight
from tests.emulators.myo import Myo
from tests.recognition.arms import perform

pytest_plugins = ["tests.emulators.fixtures"]
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only on Linux can the real Bluetooth be kept out")

ALWAYS = {"README.txt", "system.txt", "checks.txt", "log.txt", "state.txt", "events.txt"}


@pytest.fixture(autouse=True)
def quick(hardware, brief_scan, monkeypatch, tmp_path):
    monkeypatch.setattr(checkup, "MEASURE_SECONDS", 0.9)
    monkeypatch.setattr(checkup, "_LEAST_RATE", 0.1)  # a busy machine is no fault
    monkeypatch.setattr(preflight, "check_window", lambda: None)
    monkeypatch.chdir(tmp_path)


def report(*arguments):
    result = CliRunner().invoke(doctor, ["--report", "r.zip", *arguments], catch_exceptions=False)
    with zipfile.ZipFile("r.zip") as archive:
        files = {name: archive.read(name).decode(errors="replace") for name in archive.namelist()}
    assert all(name in result.stdout and (name == "README.txt" or name in files["README.txt"]) for name in files)
    return result, files


def resting_band(**options):
    return Myo(perform(["rest"]).emg, loop=True, **options)


def test_a_stall_in_a_report_is_reproduced_by_the_script(hardware, monkeypatch):
    hardware.dongle(band := resting_band())
    listen = terminal._listen

    def stalling(witness, seconds):
        monkeypatch.setattr(reconnecting, "SILENCE_SECONDS", 0.8)
        threading.Timer(0.3, band.stall, [1.5]).start()
        return listen(witness, seconds)

    monkeypatch.setattr(terminal, "_listen", stalling)
    result, files = report("--with-signal", "3")
    assert result.exit_code == 1 and "The signal stopped" in files["events.txt"]
    assert set(files) == ALWAYS | {"gestures.model", "signal.csv", "radio.json"}
    zipfile.ZipFile("r.zip").extractall()
    assert myolive.load_model("gestures.model").gestures and myolive.read_recording("signal.csv").seconds > 1
    script = Path(myolive.__file__).parents[1] / "scripts" / "replay_radio.py"
    printed = subprocess.run([sys.executable, script, "r.zip"], capture_output=True, text=True, check=True).stdout
    assert "reconnecting: The signal stopped" in printed


def test_without_consent_it_has_no_signal_and_never_a_name(hardware, monkeypatch):
    monkeypatch.setattr(getpass, "getuser", lambda: "annab")
    monkeypatch.setattr(platform, "node", lambda: "kestrel.example.org")
    create_profile("Zoë Quux")
    log_path().parent.mkdir()
    log_path().write_text(
        "File /home/other/x.py, C:\\Users\\Else\\x.py on Kestrel by annab_2; kept it in Zoë Quux; the profile 'Gone'; "
        "the armband Old Name (AA:BB:CC:DD:EE:FF) over Bluetooth; ws://lab-pc:8765 and 192.168.1.7. "
        "Choose one with --source ble:AA:BB:CC:DD:EE:01 (Bert) or --source ble:AA:BB:CC:DD:EE:02 (Carla).",
        "utf-8",
    )
    hardware.dongle(resting_band(name="Annabel"))
    _, files = report()
    assert set(files) == ALWAYS and "Firmware: 1.5.1970" in files["state.txt"] and "numpy v" in files["system.txt"]
    private = "other/|Else|kestrel|annab|Quux|Gone|Old Name|AA:BB|D0:0D|lab-pc|192.168|Bert|Carla"
    assert not re.findall(private, "".join(files.values()), re.I)
    assert "over Bluetooth" in files["log.txt"]


def test_a_dead_pod_is_a_problem(hardware):
    hardware.dongle(band := resting_band())
    band.frames[:, 4] = 0
    result = CliRunner().invoke(doctor)
    assert result.exit_code == 1
    assert re.search(r"problem +Pod 5 .*gives no signal.*\nok +Pods +7 of 8", result.stdout)


def test_a_check_that_breaks_still_gives_a_report(monkeypatch, caplog):
    caplog.set_level(logging.DEBUG)
    monkeypatch.setattr(checkup.discovery, "routes", lambda wanted: 1 / 0)
    assert "ZeroDivisionError" in report()[1]["checks.txt"] and "Traceback" in caplog.text


@pytest.mark.parametrize("arguments", [["--report", "notes.txt"], ["--report", "nowhere/r.zip"], ["--with-signal"]])
def test_a_bad_request_is_refused_before_any_check(arguments):
    result = CliRunner().invoke(doctor, arguments)
    assert result.exit_code and not result.stdout and not list(Path().iterdir())


def test_it_works_when_nothing_connects():
    result, files = report("--with-signal")
    assert result.exit_code == 1 and "No Myo dongle" in files["checks.txt"] and "signal.csv" not in files
