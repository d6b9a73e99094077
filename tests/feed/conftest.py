import sys

import pytest

from tests.feed import clients
from tests.feed.rig import Rig


@pytest.fixture
def rig():
    with Rig() as rig:
        yield rig


@pytest.fixture
def desktop(monkeypatch):
    with clients.desktop() as desktop:
        monkeypatch.setenv("DISPLAY", desktop.name)
        monkeypatch.setenv("PYNPUT_BACKEND", "xorg")
        monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
        yield desktop


@pytest.fixture
def board(tmp_path):
    if sys.platform == "win32":
        pytest.skip("needs a pseudo-terminal")
    with clients.Board(tmp_path / "board") as board:
        yield board
