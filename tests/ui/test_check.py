"""When it goes badly: the warning, the reasons, the check and the report."""

import zipfile

import pytest
from pyqtgraph.Qt import QtWidgets

from myolive import load_model
from myolive.acquisition.simulated.forearm import Arm, calibration_script
from myolive.calibration.retraining import retrain
from myolive.engine.live.messages import Event
from myolive.storage.writing import write_recording
from myolive.ui.dialogs.gestures import GestureDialog
from myolive.ui.live.gesture import agreeing_with
from tests.engine.scripted import Scripted
from tests.ui.driver import CONTROL, Qt


@pytest.fixture
def scripted(app):
    app.session.engine.set_recognizer(recognizer := Scripted(app.session.model))
    app.session.simulator.hold("rest")
    return recognizer


def test_the_warning_comes_once_and_its_button_leads_to_a_profile(app, scripted):
    scripted.needs_touch_up = True
    app.until_notice("recognised badly")
    app.until(lambda: "going badly" in app.live.why.whole)
    app.click("Check my gestures", app.window.notice)
    app.click("Close")
    app.until(lambda: app.session.engine.status.needs_touch_up and not app.session.busy)
    app.workspace.poll()
    assert "badly" not in app.window.notice
    app.click(app.bar.check)
    app.click("Learn from these")
    app.until_notice("kept it in the profile Simulated arm")
    assert app.live.isVisible() and load_model("Simulated arm").gestures == scripted.model.gestures
    assert app.session.profile.name == "Simulated arm" and not app.session.engine.status.needs_touch_up


def test_a_held_back_movement_is_explained_taught_and_kept_as_a_profile(app, scripted):
    app.session.simulator.hold("fist")
    app.until(lambda: (held := app.session.engine.status.active) and app.session.engine.now().time > held.time + 1.5)
    for _ in range(2):
        scripted.hold_back("open", "unfamiliar")
        app.until(lambda: scripted._next_miss is None)
    app.session.simulator.pace(0)
    app.until_logged("Held back open: it fitted nothing that was taught (2 in a row)")
    app.click("That was a…")
    dialog = app.dialog(GestureDialog)
    app.type(dialog.name, "grab")
    app.click("Teach it")
    app.click("Keep as a profile…")
    app.click("OK")
    app.until(lambda: app.session.profile)
    assert "grab" in load_model("Simulated arm").gestures and "grab" in retrain(app.session.profile).gestures


@pytest.mark.parametrize(("sure", "now"), [(0.9, 0.31), (0.5, 1.0)])
def test_a_gestures_bar_gives_the_same_figure_as_its_start(sure, now):
    start = Event("start", 1, 0, 0, 0, "fist", sure)
    bars = agreeing_with(start, {"rest": 1 - now, "fist": now})
    assert bars["fist"] == sure and sum(bars.values()) <= 1 + 1e-9


def test_event_lines_wrap_and_can_be_copied(app):
    app.session.disconnect_source()
    app.until(lambda: not app.session.running)
    log = app.live.log
    log.write("Short.", "white")
    log.write(long := "A long line. " * 12, "white")
    app.until(lambda: log.visualItemRect(log.item(0)).height() > 2 * log.fontMetrics().height())
    log.setFocus()
    app.press(Qt.Key.Key_A, CONTROL)
    app.press(Qt.Key.Key_C, CONTROL)
    assert long in QtWidgets.QApplication.clipboard().text()


def test_a_labelled_replay_ends_with_its_score(launch, tmp_path):
    write_recording(Arm(seed=4).perform(calibration_script(["fist"], 2)), file := tmp_path / "two.csv")
    launch(f"replay:{file}").until_notice("of 2 labelled gestures")


@pytest.mark.parametrize("consent", [False, True])
def test_the_report_has_signal_only_with_consent(app, answer_with, tmp_path, consent):
    answer_with(tmp_path / "report")
    app.pick(app.bar.help, "Save a problem report…")
    if consent:
        app.click(app.dialog().consent)
    app.click("Save…")
    app.until(lambda: app.button("Show the folder"))
    names = zipfile.ZipFile(tmp_path / "report.zip").namelist()
    assert "checks.txt" in names and ("signal.csv" in names) == ("gestures.model" in names) == consent
