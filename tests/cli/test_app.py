"""The commands that open the window: in this process with the loop replaced, and as programs on a real X server."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys

import pytest
from click.testing import CliRunner
from websockets.sync.client import connect

from myolive.cli import cli
from myolive.errors import InputError
from myolive.storage.models import load_model
from myolive.storage.profiles.profile import create_profile
from tests.emulators.fixtures import require
from tests.feed.rig import Process


@pytest.fixture
def opened(qtbot, monkeypatch):
    """Runs a command, and gives what `look` makes of the window that it would show."""
    monkeypatch.setattr("myolive.ui.preflight.check_window", lambda: None)

    def run(arguments, look):
        seen = []
        monkeypatch.setattr("myolive.ui.application.run_window", lambda window: seen.append(look(window)))
        CliRunner().invoke(cli, arguments, catch_exceptions=False)
        return seen[0]

    return run


def screen(window):
    return type(window.screens.currentWidget()).__name__


def test_a_newcomer_is_welcomed_and_a_returning_user_is_offered_a_resync(opened):
    assert opened([], screen) == "Welcome"
    create_profile("Ana").save_model(load_model("default"))
    shown, notice = opened([], lambda window: (screen(window), " ".join(window.notice.texts)))
    assert shown == "LiveView"
    assert "Ana" in notice
    assert "resync" in notice


def test_a_damaged_profile_does_not_keep_the_app_shut(opened, home):
    create_profile("Ana").save_model(load_model("default"))
    next(home.glob("profiles/*/*.model")).write_bytes(b"PK")
    assert "damaged" in opened([], lambda window: " ".join(window.notice.texts))


def test_run_passes_on_its_options(opened):
    def look(window):
        return window.session.model_name, window.session.engine.recognizer.caution, window.session.speeds["sim"]

    arguments = ["run", "--source", "sim", "--model", "default", "--caution", "0.8", "--speed", "2"]
    assert opened(arguments, look) == ("Starter model", 0.8, 2)


def test_calibrate_fills_in_the_wizard(opened):
    def look(window):
        setup = window.wizard.setup
        return screen(window), setup.name.text(), setup.tiles.ticked, setup.repetitions.currentText()

    arguments = ["calibrate", "Ana", "--source", "sim", "--gestures", "fist,snap", "--repetitions", "3"]
    assert opened(arguments, look) == ("Wizard", "Ana", ("fist", "snap"), "3")


@pytest.mark.parametrize("option", [("--source", "nonesuch"), ("--source", "sim", "--model", "nonesuch")])
def test_a_mistake_is_refused_before_the_window_opens(opened, option):
    with pytest.raises(InputError, match="nonesuch"):
        opened(["run", *option], pytest.fail)


@pytest.fixture
def display():
    require(shutil.which("Xvfb") and shutil.which("xdotool"), "Xvfb and xdotool")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x800x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        yield {**os.environ, "DISPLAY": f":{server.stdout.readline().strip()}", "QT_QPA_PLATFORM": "xcb"}
        server.terminate()


def test_the_demo_follows_a_real_key_and_ends_its_gesture_on_sigterm(display):
    command = [sys.executable, "-m", "myolive", "demo", "--ws", "0"]
    with subprocess.Popen(command, env=display, stderr=subprocess.PIPE, text=True) as demo:
        try:
            address = next(found[0] for line in demo.stderr if (found := re.search(r"ws://\S+", line)))
            with connect(address, proxy=None) as client:
                keys = ["search", "--sync", "--onlyvisible", "--name", "simulated", "windowfocus", "--sync"]
                subprocess.run(["xdotool", *keys], env=display, check=True)
                events = map(json.loads, client)
                next(event for event in events if event["type"] == "start")
                subprocess.run(["xdotool", "keydown", "6"], env=display, check=True)
                held = next(event for event in events if event["type"] == "start" and event["gesture"] == "ulnar")
                assert held["time"] < 18  # by its script the arm would come to this one later
                demo.send_signal(signal.SIGTERM)
                assert next(event for event in events if event["type"] == "end")["reason"] == "stopped"
            assert demo.wait(30) == 130
            assert "Traceback" not in demo.stderr.read()
        finally:
            demo.kill()


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGHUP")
def test_closing_the_terminal_closes_the_window():
    with Process(sys.executable, "-m", "myolive", "demo", "--ws", 0) as demo:
        with connect(demo.says(r"ws://\S+")[0], proxy=None) as client:
            next(event for event in map(json.loads, client) if event.get("state") == "streaming")
        demo.send_signal(signal.SIGHUP)
        assert demo.finish() == 130
    assert "Traceback" not in "".join(demo.err)
