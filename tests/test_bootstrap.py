import runpy
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def test_ctrl_c_during_the_installation_gives_no_traceback_and_is_not_taken_for_success(tmp_path, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    (tmp_path / "scripts").mkdir()
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    script = shutil.copy(ROOT / "scripts" / "bootstrap.py", tmp_path / "scripts")
    monkeypatch.setattr("subprocess.run", interrupted)
    monkeypatch.setattr("sys.argv", [script, "demo"])
    with pytest.raises((SystemExit, KeyboardInterrupt)) as raised:
        runpy.run_path(script, run_name="__main__")
    assert raised.value.args == (130,)
    assert not list(tmp_path.glob(".venv/installed-*"))
