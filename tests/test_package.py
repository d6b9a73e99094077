import subprocess
import sys

import pytest

import myolive

HEAVY = {"PyQt5", "PyQt6", "pyqtgraph", "bleak", "pyomyo", "serial", "pylsl", "sklearn", "scipy", "matplotlib"}


def modules_after(code):
    script = f"import sys\ntry:\n    {code}\nexcept SystemExit:\n    pass\nprint(*sys.modules, file=sys.stderr)"
    return set(
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stderr.split()
    )


def test_the_library_loads_no_qt_or_driver():
    loaded = modules_after("import myolive; myolive.Recognizer(myolive.load_model('default')); myolive.train")
    assert "numpy" in loaded
    assert not loaded & HEAVY


def test_help_does_not_wait_for_numpy():
    loaded = modules_after("from myolive.cli import cli; cli(['--help'])")
    assert "myolive.cli.commands.doctor" in loaded
    assert not loaded & {"numpy", *HEAVY}


def test_every_public_name_resolves():
    assert [getattr(myolive, name).__name__ for name in myolive.__all__] == myolive.__all__
    with pytest.raises(AttributeError):
        _ = myolive.nothing
