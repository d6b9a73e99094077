import math

import numpy as np
import pytest
from pyqtgraph.Qt import QtCore, QtGui

from myolive.acquisition.simulated.forearm import Arm, calibration_script
from myolive.acquisition.simulated.muscles import IDLE
from myolive.engine.live.messages import Event
from myolive.recognition.training.train import train
from myolive.recording import REST, Recording
from myolive.storage.writing import write_recording
from myolive.ui.dialogs.gestures import GestureDialog
from myolive.ui.dialogs.ignore import IgnoreDialog
from myolive.ui.dialogs.method import MethodDialog
from myolive.ui.frame.notices import Notice
from myolive.ui.parts import theme
from tests.ui.driver import CONTROL, Qt, pixels


def test_a_held_key_makes_its_gesture_everywhere_in_the_view(app):
    assert app.bar.badge.isVisible()
    assert "simulated" in app.window.windowTitle()
    key = str(list(app.live.keys.buttons).index("ulnar") + 1)
    app.qtbot.keyPress(app.window, key)
    app.until(lambda: app.live.picture.gesture == "ulnar" and app.live.probabilities.percents["ulnar"] > 80)
    assert app.live.strength.share > 0
    strongest = Arm().perform([("ulnar", 5)]).emg.std(0).argmax()
    app.until(lambda: app.live.pods.levels[strongest] > min(app.live.pods.levels) + 3)
    shade = theme.blend(theme.CARD, theme.gesture_colour("ulnar"), 0.2).rgb()
    app.until(lambda: (pixels(app.live.plot)[:, -1] == shade).mean() > 0.3)
    app.qtbot.keyRelease(app.window, key)
    app.until_logged("ulnar ended after")


def test_a_key_is_let_go_when_the_window_loses_the_keyboard(app):
    app.until(app.window.isActiveWindow)
    app.qtbot.keyPress(app.window, "1")
    app.until(lambda: app.session.simulator.arm.gesture == next(iter(app.live.keys.buttons)))
    app.pick(app.bar.help, "Keyboard shortcuts")
    app.dialog().activateWindow()
    app.until(lambda: app.session.simulator.arm.gesture == REST)


def test_the_status_bar_gives_source_battery_rate_loss_and_feeds(app):
    def status():
        return app.window.status.accessibleDescription()

    app.until(lambda: " Hz" in status())
    assert all(part in status() for part in ("Simulator", "Battery 100%", "Loss 0.0%", "Feeds off"))
    app.session.simulator.connected = False
    app.until(lambda: "Reconnecting" in status() and app.live.picture.gesture is None)
    app.session.simulator.connected = True
    app.until(lambda: "Simulator" in status() and "Loss 0.0%" not in status())


def test_a_dead_pod_is_named_on_the_ring(app):
    app.session.simulator.arm.gains[2] = 0
    app.until(lambda: app.live.contact.verdict.text() == "Pod 3 is flat")
    assert app.live.pods.faults == {2: "flat"}


def test_scrolling_leaves_the_picture_that_drawing_afresh_gives(app):
    plot = app.live.plot
    app.until(lambda: app.live.history.seconds > 10)
    app.session.engine.stop()
    app.until(lambda: app.live.picture.gesture is None)
    for smoothed in (False, True):
        plot.set_smoothed(smoothed)
        plot.advance(-0.001)
        pixels(plot)
        for _ in range(5):
            plot.advance(0.01)
            pixels(plot)
        scrolled = pixels(plot)
        plot.redraw()
        assert (scrolled != QtGui.QColor(theme.CARD).rgb()).mean() > 0.05
        assert (pixels(plot) != scrolled).mean() < 0.01


def test_a_stalled_window_holds_up_no_event_and_catches_up(launch):
    app = launch(speed=math.inf)
    events = app.session.engine.subscribe(Event)
    # Nothing returns to Qt's loop meanwhile, and far more comes than the window's queue holds.
    while (event := events.get(60)).time < 150:
        pass
    assert event.type in ("start", "end")
    assert app.live.history.count == 0
    app.until(lambda: app.live.history.seconds > 150 and app.live.picture.gesture)


def test_the_dial_and_display_follow_shortcuts_and_are_remembered(app, launch):
    app.press(Qt.Key.Key_Right, CONTROL)
    app.press(Qt.Key.Key_S, CONTROL)
    assert app.session.engine.recognizer.caution == pytest.approx(0.6)
    app.window.close()
    again = launch()
    assert again.session.engine.recognizer.caution == pytest.approx(0.6)
    assert again.live.plot.smoothed


def test_the_gate_is_switched_off_for_every_model_and_remembered(app, launch):
    app.click("Deliberate only")
    assert not app.session.engine.recognizer.gate
    app.pick(app.bar.profile, "Starter model")
    app.until(lambda: app.session.model_name == "Starter model")
    assert not app.session.engine.recognizer.gate
    app.window.close()
    assert not launch().session.engine.recognizer.gate


def test_a_tap_on_a_key_makes_a_brief_gesture_which_lingers_and_gets_one_line(launch, tmp_path):
    train([Arm().perform(calibration_script(("fist", "double tap")))]).save(file := tmp_path / "tap.model")
    app = launch(model=str(file), speed=2)
    app.until(lambda: "double tap" in app.live.keys.buttons)
    app.qtbot.keyClick(app.window, "w")  # takes over from the script
    app.until(lambda: app.live.history.seconds > 1)
    assert app.live.keys.buttons["double tap"].toolTip() == "<p>Tap 2 for double tap</p>"
    app.qtbot.keyClick(app.window, "2")
    app.until(lambda: app.live.picture.gesture == "double tap" and not app.session.engine.status.active)
    app.until(lambda: app.live.picture.gesture == "rest")
    assert len([line for line in app.log() if "double tap" in line]) == 1


def test_the_classifier_can_be_changed_while_it_runs(app):
    app.click("Classifier…")
    app.qtbot.keyClick(app.dialog(MethodDialog).choice.classifier, Qt.Key.Key_Down)
    app.click("Train it this way")
    app.until(lambda: app.session.model.settings.classifier == "knn")
    app.until_live()
    app.hold("fist")


@pytest.mark.parametrize("by_key", [False, True])
def test_activity_to_ignore_is_recorded_with_a_progress_bar_and_can_be_undone(launch, by_key):
    app = launch(speed=10)
    app.until_streaming()
    before = app.session.model
    app.click("Ignore…")
    app.dialog(IgnoreDialog).length.setCurrentText("5 minutes")
    app.click("Start")
    app.until(lambda: any(notice.progress.share > 0.04 for notice in app.window.findChildren(Notice)))
    assert not app.bar.calibrate.isEnabled()
    assert app.session.simulator.arm.gesture == IDLE
    app.click("Finish now")
    app.until_notice("Learned to ignore")
    app.until(lambda: app.session.simulator.arm.gesture not in (IDLE, REST))
    assert not np.array_equal(app.session.model.states.means, before.states.means)
    app.press("z", CONTROL) if by_key else app.click("Undo")
    app.until_notice("Took back")
    assert np.array_equal(app.session.model.states.means, before.states.means)
    assert len(app.window.notice.texts) == 1


def test_that_was_wrong_teaches_a_new_gesture_and_can_be_undone(launch):
    app = launch(speed=4)
    app.hold("open")
    app.click("That was wrong…")
    dialog = app.dialog(GestureDialog)
    assert "open" not in dialog.tiles.buttons
    app.click("Teach it")
    assert "no name" in dialog.problem.text()
    app.type(dialog.name, "<i>wave</i>")
    app.click("Teach it")
    app.until_notice("Learned that as <i>wave</i>")
    assert app.window.notice.findChildren(Notice)[-1].text.textFormat() == Qt.TextFormat.PlainText
    app.until(lambda: "<i>wave</i>" in app.live.probabilities.percents)
    app.click("Undo")
    app.until(lambda: "<i>wave</i>" not in app.live.probabilities.percents)


def test_a_recording_is_saved_and_can_be_replayed(app, home):
    app.click(app.bar.record)
    app.hold("radial")
    app.click(app.bar.record)
    app.until_notice("Saved")
    assert len(list(home.glob("recordings/*.csv"))) == 1
    app.click("Replay it")
    app.until(lambda: app.button("Play it again"))
    assert [span.gesture for span in app.live.tape.spans][-1] == "radial"
    assert not app.live.keys.isVisible()
    assert app.bar.badge.isVisible()


def test_a_file_that_is_no_recording_leaves_the_source_running(app, answer_with, tmp_path):
    (file := tmp_path / "notes.txt").write_text("milk\neggs\n")
    answer_with(file)
    app.pick(app.bar.source, "Replay a file…")
    app.until_notice("notes.txt")
    assert app.session.engine.status.state == "streaming"
    assert "simulator" in app.bar.source.text()


def test_a_recording_that_the_model_refuses_is_still_drawn(app, answer_with, tmp_path):
    microvolts = np.random.default_rng(0).normal(5000, 300, (6000, 3))
    write_recording(Recording(microvolts, rate=2000), file := tmp_path / "amplifier.csv")
    answer_with(file)
    app.pick(app.bar.source, "Replay a file…")
    app.until_notice("channels")
    app.until(lambda: app.live.history.stream.channels == 3 and app.live.history.count)
    assert app.session.model is None
    assert not app.bar.badge.isVisible()
    app.pick(app.bar.source, "Simulator")
    app.hold("fist")


def test_a_chosen_model_stays_until_the_arm_is_of_another_kind(launch, answer_with, tmp_path):
    app = launch(model="default")
    app.until_streaming()
    app.pick(app.bar.source, "Disconnect")
    app.until_live()
    app.pick(app.bar.source, "Start again")
    app.until_live()
    assert "Starter model" in app.bar.profile.text()
    write_recording(Recording(Arm().frames(400)), file := tmp_path / "unmarked.csv")
    answer_with(file)
    app.pick(app.bar.source, "Replay a file…")
    app.pick(app.bar.source, "Simulator")
    app.until(lambda: app.session.model_name == "Simulator's model")


def test_continuous_outputs_show_only_for_a_model_that_has_them(app, answer_with, tmp_path):
    recording = Arm().perform(calibration_script(("fist", "open")))
    train([recording], proportional="effort").save(file := tmp_path / "effort.model")
    assert not app.live.outputs.isVisible()
    answer_with(file)
    app.pick(app.bar.profile, "Open a model file…")
    app.until(lambda: app.live.outputs.isVisible() and float(app.live.outputs.value.text() or 0) > 0.3)
    assert app.live.outputs.names.currentText() == "effort"
    assert not app.live.tuning.classifier.isEnabled()
    app.pick(app.bar.profile, "Simulator's model")
    app.until(lambda: not app.live.outputs.isVisible())


def test_long_names_and_many_gestures_fit_a_small_screen(app, answer_with, tmp_path):
    names = [f"{number} {'W' * 90}" for number in range(20)]
    train([Arm().perform(calibration_script(names, 2))]).save(file := tmp_path / f"{'W' * 90}.model")
    answer_with(file)
    app.pick(app.bar.profile, "Open a model file…")
    app.until(lambda: len(app.live.probabilities.percents) == 21)
    app.window.notice.say(" ".join(names[:2]), {"Undo": print}, problem=True)
    pixels(app.window)
    app.click("Touch up")
    pixels(app.window)
    least = app.window.minimumSizeHint()
    assert QtCore.QRect(0, 0, 1200, 650).contains(QtCore.QRect(QtCore.QPoint(), least))


def test_the_dial_draws_the_trail_of_an_arm_motion(launch):
    app = launch(speed=2)
    app.until_streaming()
    app.session.simulator.hold("swipe left")
    app.until(lambda: app.live.arm.dial.trail)
    (first, _), *_, (last, _) = app.live.arm.dial.trail
    assert -80 < last - first < -25
