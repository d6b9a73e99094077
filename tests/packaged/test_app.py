import json
import math
import os
import re
import struct
import subprocess
import sys
import threading
import zipfile
from urllib.request import ProxyHandler, build_opener

import numpy as np
import openpyxl
import pytest
from sklearn.ensemble import RandomForestClassifier

import myolive
from myolive.acquisition.simulated.forearm import IDLE, Arm, calibration_script
from myolive.recording import REST
from myolive.storage.profiles.profile import open_profile
from myolive.storage.writing import write_recording
from tests.actions.conftest import synth  # noqa: F401
from tests.emulators import myo
from tests.feed.clients import Inlet, OscReceiver, WebClient
from tests.support import until

pytest_plugins = ["tests.emulators.fixtures"]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only on Linux can real devices be kept out")

ACTIONS = """version = 2
[gestures]
extension = "right"
flexion = { button = "left" }
[pointer]
"""


class Wearer:
    """A simulated arm in an emulated band."""

    def __init__(self):
        self._arm, self._lock = Arm(), threading.Lock()
        self.band = myo.Myo(np.zeros((2, 8)), loop=True)
        self.band.tamper = self._packet

    def _packet(self, *_):
        with self._lock:
            return self._arm.frames(2).tobytes()

    def hold(self, gesture, seconds=0):
        with self._lock:
            self._arm.hold(gesture)
        end = self.band.packets + 100 * seconds
        until(lambda: self.band.packets >= end)

    def obey(self, calibration):
        def follow():
            prompts = re.findall(r"^(Hold: \w+|Everyday movement\.|Relax|Get ready)", "\n".join(calibration.out), re.M)
            prompt = prompts[-1] if prompts else ""
            self.hold(prompt[6:] if prompt.startswith("Hold") else IDLE if prompt.startswith("Every") else REST)
            return calibration.poll() is not None

        until(follow, 170)


@pytest.mark.timeout(500)
def test_calibrate_on_the_dongle_then_press_a_key_and_click_in_another_window(app, screen, hardware, monkeypatch):
    wearer = Wearer()
    source = ("--source", f"dongle:{app.name_of(hardware.dongle(wearer.band).port)}@{wearer.band.address}")
    wanted = ("--gestures", "flexion,extension", "--repetitions", 2)
    wearer.obey(calibration := app.start("calibrate", "José 拳", "--headless", *source, *wanted))
    assert calibration.finish() == 0, calibration.out + calibration.err
    assert open_profile("José 拳")  # as an installation with pip would

    (app.work / "keys.toml").write_text(ACTIONS)
    window = app.start("run", *source, "--actions", "keys.toml", "--ws", 0, program="myolive-app")
    feed = app.enter_context(WebClient(window.says(r"ws://\S+")[0]))
    until(lambda: any(event["state"] == "streaming" for event in feed.all("status")))
    subprocess.run(["xdotool", "search", "--sync", "--onlyvisible", "--name", "myolive"], check=True)
    wearer.hold(REST, 3)
    other = app.other_window()

    def make(gesture):
        heard = len(other.out)
        wearer.hold(gesture)
        until(lambda: len(other.out) > heard)
        wearer.hold(REST, 2)
        return other.out[heard]

    assert make("extension") == "Right"
    before = make("flexion")
    for degrees in range(1, 6):  # the arm swings sideways
        cosine, sine = math.cos(math.radians(degrees / 2)), math.sin(math.radians(degrees / 2))
        turned = (round(part * share) for part, share in ((14189, cosine), (8192, cosine), (8192, sine), (14189, sine)))
        monkeypatch.setattr(myo, "IMU_VALUE", struct.pack("<4h", *turned) + myo.IMU_VALUE[8:])
        wearer.hold(REST, 0.05)
    wearer.hold(REST, 2)
    after = make("flexion")
    assert before.startswith("click") and after.startswith("click") and before != after


@on_linux
def test_bluetooth(app, hardware):
    if app.wine:  # which has none, so this is as far as it can go
        process = app.start("record", "out.csv", "--source", "ble", "--duration", 1)
        assert process.finish() == 1
        assert "Bluetooth" in process.err[-1] and "No module" not in process.err[-1], process.err
    else:
        hardware.ble(band := Wearer().band)
        app.run("record", "out.csv", "--source", f"ble:{band.address}", "--duration", 1)
        assert myolive.read_recording(app.work / "out.csv").emg.shape == (200, 8)


@on_linux
def test_midi(app, screen, request):
    arguments = ("run", "--headless", "--source", "sim", "--model", "classic", "--midi", "monitor")
    if app.wine:  # which has no port to send to
        assert app.start(*arguments).says("MIDI port")
    else:
        monitor = request.getfixturevalue("synth")
        app.start(*arguments)
        assert until(monitor.notes)[0].startswith("+1:")


@on_linux
def test_the_serial_feed(app):
    board, port = os.openpty()
    with os.fdopen(board, "rb") as lines, os.fdopen(port):
        app.start(
            "run", "--headless", "--source", "sim", "--model", "classic", "--serial", app.name_of(os.ttyname(port))
        )
        assert any(b"fist" in line for line in lines)


@on_linux
def test_the_problem_report(app, screen):
    doctor = app.start("doctor", "--source", "dongle:absent", "--report", "report.zip")
    assert doctor.wait(150) == 1
    with zipfile.ZipFile(app.work / "report.zip") as report:
        assert any(b"packaged" in report.read(name) for name in report.namelist())


def test_the_command_sends_lsl(app):
    app.start("run", "--headless", "--source", "sim", "--model", "classic", "--lsl", "packaged")
    assert until(Inlet("packaged-markers").pairs)


def test_the_window_sends_a_starters_gestures_to_the_feeds(app):
    osc = app.enter_context(OscReceiver())
    feeds = ("--ws", 0, "--osc", osc.target)
    window = app.start("run", "--source", "sim", "--model", "default", *feeds, program="myolive-app")
    address = window.says(r"ws://([\d.:]+)")
    web = app.enter_context(WebClient(address[0]))
    assert web.first("start") and until(osc.pairs)
    with build_opener(ProxyHandler({})).open(f"http://{address[1]}/") as page:
        assert b"<script" in page.read()


def test_recordings_models_and_reports(app):
    recording = Arm().perform(calibration_script(["fist", "flexion"]))
    write_recording(recording, app.work / "in.csv")
    for starter in ("default", "classic"):
        assert "fist" in app.run("info", starter)
    classifiers = ("--compare-classifiers", "lda,svm,nb", "--filters", "bandpass,wavelet")
    app.run("evaluate", "in.csv", *classifiers, "--jobs", 2, "--html", "accuracy.html")
    app.run("quality", "in.csv", "--html", "quality.html")
    for page in ("accuracy.html", "quality.html"):
        assert "data:image/png" in (app.work / page).read_text("utf-8")

    myolive.train([recording], classifier=RandomForestClassifier(10)).save(app.work / "forest.model")
    events = app.run("run", "--headless", "--source", "replay:in.csv", "--model", "forest.model", "--speed", "max")
    assert {"fist", "flexion"} <= {json.loads(line).get("gesture") for line in events.splitlines()}

    book = openpyxl.Workbook()
    for frame in recording.emg[:400].tolist():
        book.active.append(frame)
    book.save(app.work / "in.xlsx")
    assert "200 Hz" in app.run("info", "in.xlsx")


def test_the_licences_are_there(app):
    names = {file.stem for file in (app.folder / "licences").iterdir()}
    assert {"myolive", "python", "numpy", "pyqt5", "pyqt5-qt5", "pyomyo", "pynput", "pyserial", "pyinstaller"} <= names
