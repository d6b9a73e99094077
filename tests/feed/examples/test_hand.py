"""The Arduino sketch, compiled for an Uno and run in simavr, on the real feed."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.feed.rig import EXAMPLES, Process, run
from tests.support import require, until

THUMB, INDEX, MIDDLE = 3, 5, 6
OPEN, TOLERANCE = 1000, 40  # microseconds


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    tools = shutil.which("arduino-builder") and shutil.which("cc") and Path("/usr/include/simavr").is_dir()
    require(tools, "Debian's arduino-builder, arduino-core-avr and libsimavr-dev")
    folder = tmp_path_factory.mktemp("uno")
    build = [
        *("arduino-builder", "-hardware", "/usr/share/arduino/hardware", "-tools", "/usr/bin"),
        *("-hardware", "/usr/share/arduino-builder", "-fqbn", "arduino:avr:uno", "-build-path", folder),
        # Debian 12's core needs a constant that its compiler gives only to C.
        *("-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__"),
    ]
    subprocess.run([*build, EXAMPLES / "hand" / "hand.ino"], check=True)
    subprocess.run(["cc", "-O2", Path(__file__).with_name("uno.c"), "-lsimavr", "-o", folder / "uno"], check=True)
    return folder / "uno", folder / "hand.ino.elf"


class Uno(Process):
    def pulses(self, pin):
        """(microseconds wide, at millisecond)"""
        rows = (line.split() for line in list(self.err))
        return [(int(row[1]), int(row[2])) for row in rows if row[:1] == [str(pin)]]

    def width(self, pin):
        return self.pulses(pin)[-1][0] if self.pulses(pin) else 0

    def comes_to(self, pin, width):
        until(lambda: abs(self.width(pin) - width) < TOLERANCE)

    def goes_limp(self):
        until(lambda: self.pulses(0)[-1][1] > self.pulses(THUMB)[-1][1] + 300)
        assert self.width(THUMB) == pytest.approx(OPEN, abs=TOLERANCE)


@pytest.fixture
def uno(built, board):
    with Uno(*built, stdin=board.end, stdout=board.end) as uno:
        until(lambda: uno.pulses(0))
        yield uno


def test_a_replayed_fist_closes_the_hand_which_relaxes_afterwards(replay, uno, board):
    assert not uno.pulses(THUMB)
    with run(*replay.arguments, "--serial", board.port, "--speed", 3, "--include", "strength") as process:
        assert process.finish() == 0, process.err
    uno.goes_limp()
    strongest = max(
        event["strength"] for event in process.events if event.get("gesture") == "fist" and "strength" in event
    )
    widths = [width for width, _ in uno.pulses(THUMB)]
    assert widths[0] == pytest.approx(OPEN, abs=TOLERANCE)
    assert OPEN + 700 * strongest < max(widths) < OPEN + 1000 * strongest + TOLERANCE
    assert strongest > 0.3


def test_the_hand_buzzes_the_band_and_relaxes_when_the_signal_stops(rig, uno, board):
    rig.feeds(serial=str(board.port))
    rig.start()
    rig.hold("fist")
    until(lambda: uno.width(THUMB) > OPEN + 200 and rig.band.buzzes == [1])
    uno.goes_limp()
    assert rig.engine.status.active.gesture == "fist"


def test_poses_scale_with_strength_and_noise_moves_nothing(uno, board):
    with os.fdopen(os.open(board.port, os.O_WRONLY | os.O_NOCTTY), "wb", buffering=0) as port:
        port.write(b"\xff\0\n" + b"x" * 64 + b"start fist 100\nstart flexion 50\n")
        uno.comes_to(INDEX, OPEN + 400)
        uno.comes_to(MIDDLE, OPEN)
        port.write(b"strength fist 900\n")
        uno.comes_to(MIDDLE, OPEN + 1000)
        port.write(b"safe locked\n")
        uno.goes_limp()
    assert uno.pulses(MIDDLE)[0][0] == pytest.approx(OPEN, abs=TOLERANCE)
