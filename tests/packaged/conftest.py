"""The trial of a packaged app, which runs when MYOLIVE_APP names its folder.

On Linux, a Windows app runs under Wine, with the variables that .ci/windows sets.
"""

import os
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.feed.rig import Process
from tests.support import require, until


class App(ExitStack):
    def __init__(self, folder, work):
        super().__init__()
        self.folder, self.work = folder, work
        self.suffix = ".exe" if (folder / "myolive.exe").exists() else ""
        self.wine = [os.environ["WINE"]] if self.suffix and sys.platform == "linux" else []

    def start(self, *arguments, program="myolive"):
        """With no Python to be found."""
        environment = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "QT_QPA_F"))}
        environment["PATH"] = str(self.work)
        path = self.folder / f"{program}{self.suffix}"
        if sys.platform == "darwin" and program == "myolive-app":
            path = self.folder / "myolive.app/Contents/MacOS" / program
        return self.enter_context(Process(*self.wine, path, *arguments, env=environment, cwd=self.work))

    def run(self, *arguments):
        process = self.start(*arguments)
        process.wait(150)
        assert process.finish() == 0, process.err
        assert "Traceback" not in "".join(process.err)
        return "\n".join(process.out)

    def name_of(self, port):
        if not self.wine:
            return port
        link = Path(os.environ["WINEPREFIX"], "dosdevices/com45")
        link.unlink(missing_ok=True)
        link.symlink_to(port)
        return "COM45"

    def other_window(self):
        """A program of the same system, in front. It prints the input that reaches it."""
        python = [*self.wine, os.environ["WINE_PYTHON"]] if self.wine else [sys.executable]
        window = self.enter_context(Process(*python, Path(__file__).with_name("other_window.py")))
        until(lambda: window.out, 150)
        subprocess.run(["xdotool", "mousemove", "640", "400", "click", "1"], check=True)
        until(lambda: "click" in window.out[-1])
        return window


@pytest.fixture
def app(tmp_path, monkeypatch):
    if not os.environ.get("MYOLIVE_APP"):
        pytest.skip("MYOLIVE_APP does not name the folder of a packaged app")
    (work := tmp_path / "Ana 手").mkdir()
    monkeypatch.setenv("MYOLIVE_HOME", str(work / "home"))
    with App(Path(os.environ["MYOLIVE_APP"]).resolve(), work) as app:
        if app.suffix or sys.platform == "darwin":
            monkeypatch.delenv("QT_QPA_PLATFORM")
        yield app


@pytest.fixture
def screen(app, monkeypatch):
    """An X server that is the test's own, or Wine's, so that no key reaches anyone's desktop."""
    if sys.platform != "linux":
        pytest.skip("only on Linux is there a desktop to spare")
    if not app.wine:
        require(shutil.which("Xvfb"), "Xvfb")
        server = app.enter_context(Process("Xvfb", "-displayfd", 1, "-nolisten", "tcp", "-screen", 0, "1280x800x24"))
        app.callback(server.finish)
        app.callback(server.terminate)
        monkeypatch.setenv("DISPLAY", f":{until(lambda: server.out)[0]}")
        monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
        monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
