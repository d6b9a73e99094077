import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.support import require

# Windows: a2 or 11 is ctrl, and a0 or 10 shift. macOS: 3b is ctrl, and 38 shift.
SENT = {
    "win32": {
        "ctrl shift z": "+11 +a0 +5a -5a -a0 -11",
        "ctrl +": "+11 +a0 +bb -bb -a0 -11",
        "shift +": "+a0 +bb -bb -a0",
        "ß": "+text:ß -text:ß",
    },
    "darwin": {
        "ctrl shift z": "+3b +38 +6 -6 -38 -3b",
        "ctrl +": "+3b +38 +18 -18 -38 -3b",
        "shift a": "+38 +0 -0 -38",
        "1": "+12 -12",
        "ß": "+text:ß -text:ß",
    },
}


def press(system, *chords, **environment):
    require(find_spec("pynput"), "pynput")
    command = [sys.executable, "-X", "utf8", "-m", "tests.actions.backends.other_systems", system, *chords]
    root = Path(__file__).parents[3]
    return subprocess.run(command, capture_output=True, encoding="utf-8", cwd=root, env=os.environ | environment)


@pytest.mark.parametrize("system", SENT)
def test_chords_with_shift_are_real_keys(system):
    result = press(system, *SENT[system])
    assert result.stdout.splitlines() == list(SENT[system].values()), result.stderr


def test_macos_without_permission_says_where_to_give_it():
    assert "Accessibility" in press("darwin", "a", UNTRUSTED="1").stderr
