import runpy
import shutil
from pathlib import Path
from subprocess import CompletedProcess

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture
def script(tmp_path):
    (tmp_path / "scripts").mkdir()
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    return Path(shutil.copy(ROOT / "scripts" / "bootstrap.py", tmp_path / "scripts"))


def test_ctrl_c_during_the_installation_gives_no_traceback_and_is_not_taken_for_success(script, tmp_path, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("subprocess.run", interrupted)
    monkeypatch.setattr("sys.argv", [str(script), "demo"])
    with pytest.raises((SystemExit, KeyboardInterrupt)) as raised:
        runpy.run_path(str(script), run_name="__main__")
    assert raised.value.args == (130,)
    assert not list(tmp_path.glob(".venv/installed-*"))


def test_without_a_compiler_keys_still_install_and_midi_is_done_without(script, monkeypatch, capsys):
    installed = []

    def pip(command, **_):
        words = " ".join(map(str, command))
        failed = "midi" in words or ("pynput" in words and "--no-deps" not in words)
        installed.extend([] if failed else [words])
        return CompletedProcess(command, failed)

    (script.parents[1] / ".venv").mkdir()
    monkeypatch.setattr("subprocess.run", pip)
    monkeypatch.setattr("sys.platform", "linux")
    runpy.run_path(str(script))["install"]("")
    assert ["pynput" in installed[-2], "pyomyo" in installed[-1]] == [True, True]
    assert "The package for MIDI does not install" in capsys.readouterr().err
    assert (script.parents[1] / ".venv/installed-base").exists()
