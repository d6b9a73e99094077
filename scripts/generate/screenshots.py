"""Drive the app against the simulator and save pictures of it.

    xvfb-run -a -s "-screen 0 1280x720x24 -dpi 96" python scripts/generate/screenshots.py [FOLDER] [--small]

Without a FOLDER it remakes the pictures in docs/images. With one, it saves every screen there, to look at;
--small gives the window the room that it has on a 1920×1080 screen at 200%. The docs' pictures use the Inter font.

For a high-DPI screen, double the screen's size and set QT_SCALE_FACTOR=2.
"""

import argparse
import contextlib
import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PIL import Image
from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.acquisition.myo.radio import Band
from myolive.acquisition.simulated.forearm import Arm, calibration_script
from myolive.acquisition.simulated.source import DEMO_GESTURES, DEMO_MOTIONS, SimulatorSource
from myolive.calibration.snapshot import Snapshot
from myolive.engine.live.lock import LockSettings
from myolive.recognition.training.train import train
from myolive.recording import REST
from myolive.storage.writing import write_recording
from myolive.ui.application import make_application
from myolive.ui.dialogs.bands import AddBandDialog
from myolive.ui.dialogs.report import ReportDialog
from myolive.ui.frame.window import Window
from myolive.ui.state import playback
from myolive.ui.state.workspace import Opening, Workspace

DOCS = Path(__file__).resolve().parents[2] / "docs" / "images"
IN_THE_DOCS = ("welcome", "live", "check", "replay", "setup", "calibration", "result", "actions", "two-bands")
_PATIENCE_SECONDS = 120
_HURRIED = 6


class Tour:
    def __init__(self, folder: Path, size: tuple[int, int]) -> None:
        self.folder, self.home = folder, Path(os.environ["MYOLIVE_HOME"])
        self.window = Window(Workspace())
        self.session = self.window.session
        self.window.resize(*size)
        self.window.show()

    @property
    def simulator(self) -> SimulatorSource:
        assert self.session.simulator
        return self.session.simulator

    def pause(self, seconds: float) -> None:
        loop = QtCore.QEventLoop()
        QtCore.QTimer.singleShot(round(1000 * seconds), loop.quit)
        loop.exec()

    def until(self, condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not condition():
            if time.monotonic() > deadline:
                sys.exit(f"The app did not get there. It says: {self.window.notice.texts}")
            self.pause(0.01)

    def until_calibration(self, condition: Callable[[Snapshot], object]) -> None:
        self.until(lambda: (run := self.window.wizard.run) and condition(run.snapshot))

    def shoot(self, name: str, settle: float = 0.3) -> None:
        """The window, with any menu or dialog over it."""
        self.pause(settle)
        if self.folder == DOCS and name not in IN_THE_DOCS:
            return
        picture = self.window.grab()
        painter = QtGui.QPainter(picture)
        for popup in QtWidgets.QApplication.topLevelWidgets():
            if popup.isVisible() and popup is not self.window:
                painter.drawPixmap(self.window.mapFromGlobal(popup.geometry().topLeft()), popup.grab())
        painter.end()
        picture.save(file := str(self.folder / f"{name}.png"))
        if self.folder == DOCS:
            Image.open(file).convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=1).save(
                file, optimize=True
            )

    def shoot_dialog(self, name: str, open_it: Callable[[], object], settle: float = 0.5) -> None:
        open_it()
        self.shoot(name, settle)
        for dialog in self.window.findChildren(QtWidgets.QDialog):
            dialog.reject()

    def set_speed(self, speed: float) -> None:
        self.session.speeds["sim"] = speed
        self.session.reconnect()

    def welcome(self) -> None:
        self.window.workspace.open([Opening(spec=f"dongle:{self.home / 'no-dongle'}")])
        self.window.greet(restore_feeds=True, newcomer=True)
        self.until(lambda: self.session.failure)
        self.shoot("no-band", 0.8)
        bands = [Band("Myo", f"D0:0D:00:00:00:0{number}", "ble") for number in (1, 2)]
        self.shoot_dialog("bands", lambda: self.session.several_bands.emit(bands))
        self.window.page.welcome.start.click()
        self.shoot("no-signal", 1)
        self.window.page.show_screen(self.window.page.welcome)
        self.window.page.welcome.simulator.click()
        self.until(lambda: self.window.live.contact.faults is not None and not self.session.busy)
        self.window.notice.withdraw("calibration")
        self.until(lambda: self.window.page.welcome.gestures.lit not in (None, REST))
        self.shoot("welcome")
        self.window.page.welcome.start.click()

    def check(self) -> None:
        check = self.window.page.check
        self.simulator.arm.rotation = 2
        self.window.toolbar.check.click()
        self.until(lambda: check.run and check.run.snapshot.gesture == "open" and check.run.snapshot.phase == "hold")
        self.shoot("checking")
        self.until(check.result.isVisible)
        self.shoot("check")
        check.leave()
        self.shoot_dialog("report", ReportDialog(self.window, self.window.workspace).open)

    def live(self) -> None:
        window, bar = self.window, self.window.toolbar
        self.session.use_model(None)
        self.session.reconnect()
        self.until(lambda: window.live.history.count and not self.session.busy)
        window.live.log.clear()
        self.until(lambda: window.live.picture.gesture == "extension")
        self.shoot("live", 1)
        self.shoot_dialog("lock", window.live.tuning.lock.click)
        self.shoot_dialog("ignore", window.live.ignore.click)
        self.shoot_dialog("wrong", window.live.wrong.click)
        self.session.ignore(15)
        self.simulator.hold("fist")
        self.shoot("ignoring", 4)
        self.until(lambda: "lesson" in window.notice)
        self.shoot("ignored-a-gesture")
        self.session.undo()
        self.shoot_dialog("feeds", bar.feeds.click)
        self.shoot_dialog("shortcuts", bar.help.menu().actions()[0].trigger)
        for name, button in (("source-menu", bar.source), ("profile-menu", bar.profile)):
            button.menu().popup(button.mapToGlobal(button.rect().bottomLeft()))
            self.shoot(name)
            button.menu().hide()
        model = train([Arm().perform(calibration_script(DEMO_GESTURES))], proportional="effort")
        model.save(self.home / "effort.model")
        self.session.use_model(str(self.home / "effort.model"))
        window.live.signals.show_smoothed(True)
        bar.record.click()
        self.simulator.arm.rotation, self.simulator.arm.hum[2] = 0.5, 12
        self.shoot("smoothed-effort-hum", 7)
        bar.record.click()
        self.shoot("recorded")
        window.live.signals.show_smoothed(False)

    def replay(self) -> None:
        script = [step for gesture in (*DEMO_GESTURES, *DEMO_MOTIONS) for step in ((REST, 1.5), (gesture, 1.5))]
        write_recording(Arm(seed=2).perform(script), file := self.home / "simulated.csv")
        self.window.notice.withdraw("recording", "news")
        self.session.use_model(None)
        with contextlib.chdir(self.home):  # so that the status bar names no folder
            self.window.workspace.replay(file.name)
            self.until(lambda: self.session.replay and self.window.live.picture.gesture == "flexion")
        self.pause(0.5)
        playback.pause(self.session, True)
        self.shoot("replay")
        self.session.connect_to("sim")
        self.until(lambda: self.session.simulator and not self.session.busy)

    def calibration(self) -> None:
        wizard = self.window.wizard
        self.window.toolbar.calibrate.click()
        self.shoot("setup")
        self.simulator.arm.hum[2] = 12
        wizard.setup.start.click()
        self.until_calibration(lambda now: any(now.pods))
        self.shoot("fit")
        self.set_speed(_HURRIED)
        for stage in ("rest", "move", "gestures"):
            self.until_calibration(lambda now, stage=stage: now.stage == stage)  # type: ignore[misc]
            self.shoot(stage, 0.05)
        self.simulator.arm.effort = 0
        self.until_calibration(lambda now: "keep" in now.actions or "skip" in now.actions)
        self.shoot("stuck")
        self.simulator.arm.effort = 1
        wizard.prompt.choices.buttons["redo"].click()
        self.until_calibration(lambda now: now.progress > 0.5)
        self.simulator.connected = False
        self.shoot("link-lost")
        self.set_speed(1)
        self.until_calibration(lambda now: now.gesture == "extension" and now.phase == "hold")
        self.shoot("calibration", 1)
        self.set_speed(_HURRIED)
        self.until_calibration(lambda now: now.stage == "result")
        self.set_speed(1)
        self.until(lambda: all("clean" in figures.text() for figures in wizard.verdict.methods.figures.values()))
        self.shoot("result", 6)
        self.set_speed(_HURRIED)
        wizard.verdict.choices.buttons["tryout"].click()
        self.until_calibration(lambda now: len(now.trials) > 2 and now.recognised)
        self.shoot("tryout", 0.03)
        self.until_calibration(lambda now: now.stage == "score")
        self.shoot("score")
        wizard.verdict.choices.buttons["finish"].click()
        self.until(lambda: self.session.profile)
        self.set_speed(1)
        self.shoot("actions", 2)
        for preset in ("media", "pointer", "instrument"):
            self.window.page.controller.shelf.pick(preset)
            self.shoot(f"actions-{preset}", 1)
        self.window.page.toggle_actions()
        self.shoot_dialog("classifier", self.window.live.tuning.classifier.click, 8)

    def returning(self) -> None:
        self.shoot_dialog("profiles", self.window.toolbar.manage_profiles.emit)
        self.window.toolbar.touch_up.click()
        self.shoot("touch-up")
        self.window.wizard.close_button.click()
        self.window.toolbar.resync.click()
        self.shoot("resync")
        self.until(lambda: not self.session.busy)

    def two_bands(self) -> None:
        workspace = self.window.workspace
        self.shoot_dialog("add-band", lambda: AddBandDialog(self.window, workspace).open())
        self.session.set_lock(LockSettings("open"))
        self.session.reconnect()
        self.pause(3.5)
        workspace.add("right", "sim", "left")
        self.until(lambda: self.window.live.picture.gesture == "flexion")
        self.shoot("two-bands", 0.5)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path, default=DOCS)
    parser.add_argument("--small", action="store_true")
    arguments = parser.parse_args()
    folder = arguments.folder.resolve()
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        os.environ["MYOLIVE_HOME"] = home
        make_application()
        tour = Tour(folder, (960, 470) if arguments.small else (1280, 720))
        try:
            for part in (
                tour.welcome,
                tour.check,
                tour.live,
                tour.replay,
                tour.calibration,
                tour.returning,
                tour.two_bands,
            ):
                part()
        finally:
            tour.window.close()


if __name__ == "__main__":
    main()
