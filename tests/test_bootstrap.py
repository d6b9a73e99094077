import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PIP = """
import os, pathlib, sys
words = " ".join(sys.argv[2:])
print("Collecting numpy>=2.0 (from myolive)")
if os.path.exists("offline") or "midi" in words or ("pynput" in words and "--no-deps" not in words):
    sys.exit("ERROR: no luck")
if "--editable" in words:
    pathlib.Path(sys.argv[1], "_myolive.pth").write_text(os.getcwd(), "utf-8")
print(words, file=open("installed", "a"))
"""


@pytest.fixture
def script(tmp_path):
    checkout = tmp_path / "José 拳 Иван"
    (checkout / "scripts").mkdir(parents=True)
    shutil.copy(ROOT / "pyproject.toml", checkout)
    return Path(shutil.copy(ROOT / "scripts" / "bootstrap.py", checkout / "scripts"))


@pytest.fixture
def install(script):
    """With a pip that has no compiler, no MIDI, and no network if a file says so."""
    (site := script.parents[1] / ".venv/Lib/site-packages").mkdir(parents=True)
    (pip := script.with_name("pip.py")).write_text(PIP)
    install = runpy.run_path(str(script))["install"]
    install.__globals__["pip_command"] = lambda: [sys.executable, pip, site]
    return install


def test_ctrl_c_during_the_installation_gives_no_traceback_and_is_not_taken_for_success(script, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("subprocess.run", interrupted)
    monkeypatch.setattr("sys.argv", [str(script), "demo"])
    with pytest.raises((SystemExit, KeyboardInterrupt)) as raised:
        runpy.run_path(str(script), run_name="__main__")
    assert raised.value.args == (130,)
    assert not list(script.parents[1].glob(".venv/installed-*"))


def test_without_a_compiler_keys_still_install_and_midi_is_done_without(script, install, monkeypatch, capsys):
    monkeypatch.setattr("sys.platform", "linux")
    install("")
    installed = (script.parents[1] / "installed").read_text().splitlines()
    assert ["pynput" in installed[-2], "pyomyo" in installed[-1]] == [True, True]
    said = capsys.readouterr().err
    assert "The package for MIDI does not install" in said
    assert "  Collecting numpy\n" in said and "ERROR" not in said
    assert (script.parents[1] / ".venv/installed-base").exists()


def test_a_failure_shows_what_pip_said(script, install):
    (script.parents[1] / "offline").touch()
    with pytest.raises(SystemExit, match=r"ERROR: no luck\s+The installation failed"):
        install("")


def test_python_finds_a_checkout_in_any_alphabet_whatever_the_code_page(script, install):
    install("")
    site = script.parents[1] / ".venv/Lib/site-packages"
    assert (site / "_myolive.pth").read_bytes().isascii()
    code = "import site, sys; site.addsitedir(sys.argv[1]); assert sys.path[-1] == sys.argv[2]"
    subprocess.run([sys.executable, "-c", code, site, script.parents[1]], check=True)
