"""Whole commands, in processes of their own, on an emulated band."""

import json
import os
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from serial.tools.list_ports import comports

import myolive
from myolive.acquisition.simulated.forearm import Arm
from myolive.storage.writing import write_recording
from tests.emulators.fixtures import numbered
from tests.emulators.myo import Myo
from tests.support import until

pytest_plugins = ["tests.emulators.fixtures"]
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only on Linux can the real Bluetooth be kept out")

SCRIPT = Path(__file__).parents[2] / "scripts/emulate_dongle.py"
FIST = [("rest", 1), ("fist", 30)]


@pytest.fixture
def run(hardware, arm_model, tmp_path):
    arm_model.save(tmp_path / "arm.model")
    command = ("-m", "myolive", "run", "--headless", "--model", tmp_path / "arm.model")
    return lambda *arguments, **options: hardware.spawn(*command, *arguments, **options)


def test_the_script_feeds_run_which_prints_only_json_and_ends_the_gesture_on_ctrl_c(hardware, run, tmp_path):
    hardware.dongle()  # skips where there can be none
    write_recording(Arm().perform(FIST), tmp_path / "fist.csv")
    emulator = hardware.spawn(SCRIPT, tmp_path / "fist.csv", "--speed", 4, "--loop")
    process = run("--source", f"dongle:{emulator.stdout.readline().strip()}@D0:0D:00:00:00:01")
    start = next(event for event in map(json.loads, process.stdout) if event["type"] == "start")
    process.send_signal(signal.SIGINT)
    rest = [json.loads(line) for line in process.stdout]
    assert start["gesture"] == "fist"
    assert [event["gesture"] for event in rest if event["type"] == "end"] == ["fist"]
    assert "Traceback" not in process.stderr.read()
    emulator.terminate()
    assert emulator.wait() == 0


def test_record_saves_emg_and_imu_and_sleep_is_restored_on_exit(hardware, transport, tmp_path):
    band = Myo(numbered(400), speed=4, loop=True)
    radio = hardware.radio(transport, band)
    source = f"dongle:{radio.port}@{band.address}" if transport == "dongle" else f"ble:{band.address}"
    process = hardware.spawn("-m", "myolive", "record", tmp_path / "out.csv", "--source", source, "--duration", 1)
    output, errors = process.communicate()
    assert (process.returncode, output) == (0, ""), errors
    recording = myolive.read_recording(tmp_path / "out.csv")
    assert np.array_equal(recording.emg, band.frames[:200])
    assert np.nanmean(recording.extras["gyroscope"], axis=0) == pytest.approx([0, 10, 0])
    assert band.sleep_mode == 0


def test_with_nothing_attached_run_gives_up_and_says_what_to_do(run):
    if any(port.vid == 0x2458 for port in comports()):
        pytest.skip("a real dongle is plugged in")
    process = run()
    errors = process.communicate()[1]
    assert process.returncode == 1
    assert errors.splitlines()[-1].startswith("myolive: No Myo dongle is plugged in, and the Bluetooth service")
    assert "myolive doctor" in errors


@pytest.mark.parametrize("answer", ["7\n2\n", None], ids=["a typo, then a number", "ctrl-c"])
def test_a_terminal_asks_which_band(hardware, run, answer):
    near, far = Myo(numbered(400)), Myo(numbered(400), address="D0:0D:00:00:00:02", rssi=-80)
    port = hardware.dongle(near, far).port
    keyboard, terminal = os.openpty()
    with os.fdopen(keyboard, "w") as keys, os.fdopen(terminal) as stdin:
        process = run("--source", f"dongle:{port}", stdin=stdin)
        assert any(far.address in line for line in process.stderr)
        if answer:
            print(answer, end="", file=keys, flush=True)
            until(lambda: far.packets)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    assert near.connections == 0
