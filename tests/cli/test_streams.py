"""Standard input and output that are no terminal."""

import subprocess
import sys

from myolive.storage.profiles.profile import create_profile


def myolive(*arguments):
    command = [sys.executable, "-m", "myolive", *arguments]
    return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8")


def test_the_null_device_is_nobody_to_ask():
    create_profile("Ana")
    assert "needs --yes" in myolive("profiles", "delete", "Ana").stderr


def test_pipes_get_utf_8_whatever_the_code_page(monkeypatch):
    for name, value in {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}.items():
        monkeypatch.setenv(name, value)
    create_profile("José 拳")
    assert "José 拳" in myolive("profiles", "list").stdout
