import json
import subprocess
import sys

import numpy as np
import pytest

from myolive.acquisition.source import StreamFormat
from myolive.calibration.plan import GESTURES
from myolive.ui.parts.hands import MOVING, hand_svg
from myolive.ui.parts.pictures import picture
from myolive.ui.parts.theme import gesture_colour
from myolive.ui.state.history import History
from myolive.ui.state.preferences import Preferences, load_preferences


def test_every_offered_gesture_has_a_picture_of_its_own(qapp):
    names = ("rest", MOVING, *GESTURES)
    assert all(hand_svg(name, "#fff") for name in names)
    images = [picture(name, 64).toImage() for name in (*names, "my own", "another")]
    assert all(images.count(image) == 1 for image in images)
    assert hand_svg("Wave_In", "#fff") == hand_svg("flexion", "#fff")


@pytest.mark.parametrize("rate", [50, 200, 2000])
def test_history_is_the_same_however_frames_are_chunked(rate):
    emg = np.random.default_rng(0).integers(-128, 128, (70 * rate + 3, 8))
    whole, pieces = History(StreamFormat("", rate=rate)), History(StreamFormat("", rate=rate))
    whole.add(emg, len(emg))
    for start in range(0, len(emg), 7):
        pieces.add(emg[start : start + 7], min(start + 7, len(emg)))
    assert whole.seconds == pytest.approx(70, abs=0.1)
    assert np.array_equal(whole.read(0, whole.count), pieces.read(0, pieces.count))
    assert not whole.read(0, 10).any()
    assert whole.read(whole.count - 10, whole.count).any()


def test_history_finds_the_scale_of_an_amplifier_but_keeps_the_myos():
    noise = np.random.default_rng(0).standard_normal((1000, 8))
    myo, volts = History(StreamFormat("")), History(StreamFormat("", rate=500))
    myo.add(noise.round(), 1000)
    volts.add(0.5 + 1e-3 * noise, 1000)
    assert not myo.rescale()
    assert volts.rescale()
    assert not volts.rescale()
    assert 0.1 < volts.read(0, 1000).std() < 0.4


@pytest.mark.parametrize("text", ["", "[]", "{", '{"version": 1, "caution": 7.0, "osc": 3}', '{"version": "x"}'])
def test_damaged_preferences_give_the_defaults(home, text):
    (home / "window.json").write_text(text)
    assert load_preferences() == Preferences()


def test_preferences_of_the_first_release_open_whole(home):
    first = {"caution": 0.7, "smoothed": True, "ws": "8765", "myo_connect": "", "osc": ["myo-osc"], "lsl": "arm"}
    (home / "window.json").write_text(json.dumps({"version": 1, **first}))
    assert load_preferences() == Preferences(**first)


def test_a_damaged_band_in_the_preferences_spoils_no_other(home):
    bands = {"left": {"caution": 0.2, "lock_gesture": "fist", "lock_seconds": -1.0}, "right": 3, "": {"caution": 0.9}}
    (home / "window.json").write_text(json.dumps({"version": 1, "bands": bands}))
    preferences = load_preferences()
    assert [preferences.of_band(name).caution for name in bands] == [0.2, 0.5, 0.5]
    assert preferences.of_band("left").lock is None


def test_each_pictured_gesture_has_a_colour_of_its_own_under_any_of_its_names():
    assert len({gesture_colour(name) for name in GESTURES}) == len(GESTURES)
    assert gesture_colour("Wave_In") == gesture_colour("flexion")
    assert gesture_colour("my own") != gesture_colour("another")


def test_preferences_from_a_newer_release_are_left_alone(home, caplog):
    (file := home / "window.json").write_text(text := json.dumps({"version": 2, "caution": 0.9}))
    load_preferences().save()
    assert file.read_text() == text
    assert "version 2" in caplog.text


@pytest.mark.skipif(sys.platform == "linux", reason="only Windows and macOS have a font for each kind of widget")
def test_lists_and_menus_have_the_font_of_the_rest(monkeypatch):
    monkeypatch.delenv("QT_QPA_PLATFORM")
    program = """
from myolive.ui.application import QtWidgets, make_application
app = make_application()
assert QtWidgets.QLabel().font() == QtWidgets.QListWidget().font() == QtWidgets.QMenu().font()
"""
    assert subprocess.call([sys.executable, "-c", program]) == 0
