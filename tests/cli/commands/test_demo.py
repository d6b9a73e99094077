import io
import os
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest
from rich.console import Console

from myolive import Recognizer
from myolive.acquisition.simulated.forearm import Arm
from myolive.acquisition.simulated.source import DEMO_GESTURES, DEMO_MOTIONS, SimulatorSource, demo_script
from myolive.calibration.scoring import heard_in
from myolive.cli.terminal.demo import HeldKeys, Screen
from myolive.engine.demo.model import simulated_model

linux = pytest.mark.skipif(sys.platform != "linux", reason="other platforms always have a display")


@contextmanager
def demo(environment=(), **streams):
    no_display = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
    command = [sys.executable, "-m", "myolive", "demo"]
    with subprocess.Popen(command, env=no_display | dict(environment), stderr=subprocess.PIPE, **streams) as process:
        try:
            yield process
        finally:
            process.kill()


def read_until(descriptor, words):
    seen = b""
    while words.encode() not in seen:
        seen += (chunk := os.read(descriptor, 65536))
        assert chunk, seen
    return seen.decode(errors="replace")


@linux
def test_with_no_display_it_says_so_and_prints_the_same():
    with demo(stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as process:
        picture = read_until(process.stdout.fileno(), "Ctrl-C quits")
        process.send_signal(signal.SIGINT)
        errors = process.communicate(timeout=30)[1].decode()
    assert "no display" in errors
    assert "Traceback" not in errors
    assert all(word in picture for word in ("SIMULATED", "Gesture:  fist", " 8 ", "%", *DEMO_GESTURES))


@linux
def test_a_missing_library_gives_its_remedy_and_the_terminal_demo_which_q_ends(tmp_path):
    (tmp_path / "libGL.so.1").touch()
    ours, theirs = os.openpty()
    environment = {"LD_LIBRARY_PATH": str(tmp_path), "QT_QPA_PLATFORM": "xcb", "TERM": "xterm"}
    with demo(environment, stdin=theirs, stdout=theirs) as process:
        os.close(theirs)
        read_until(ours, "Q quits")
        os.write(ours, b"q")
        with pytest.raises(OSError):  # how a terminal ends
            read_until(ours, "never printed")
        assert process.wait(30) == 0
        assert "needs the system library libGL.so.1" in process.stderr.read().decode()
    os.close(ours)


def test_a_key_holds_its_gesture_while_it_repeats():
    class Arm(list):
        hold = list.append

        def follow_script(self):
            self.append("script")

    keys = HeldKeys(arm := Arm(), ("fist", "open"))
    for key, now in (("2", 0), ("", 0.5), ("2", 0.6), ("9", 0.7), ("", 1.0), ("", 5), ("", 20)):
        keys.take(key, now)
    assert arm == ["open", "open", "rest", "script"]


def test_the_demos_model_knows_its_script_held_and_brief():
    model = simulated_model()
    assert (set(model.brief) - set(DEMO_MOTIONS), model.arm_motions) == ({"double tap", "snap"}, DEMO_MOTIONS)
    for script in (DEMO_GESTURES, DEMO_MOTIONS):
        assert heard_in(Recognizer(model), Arm(seed=1).perform(demo_script(script))) == script


def test_a_letter_turns_the_arm_a_little():
    keys = HeldKeys(simulator := SimulatorSource(), ())
    for step in range(100):
        keys.take("" if step else "w", step / 50)
        reading = simulator.motion.read(1 / 50)
    assert 0.08 < reading.acceleration[0] < 0.2


def test_a_terminal_without_unicode_gets_plain_characters():
    console = Console(file=io.TextIOWrapper(written := io.BytesIO(), "ascii", write_through=True), width=80)
    console.print(Screen(DEMO_GESTURES, console, takes_keys=True).picture())
    lines = written.getvalue().decode().splitlines()
    assert len(lines) <= 24
    assert any("6 ulnar" in line and "0%" in line for line in lines)
