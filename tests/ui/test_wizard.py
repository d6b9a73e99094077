import json
import subprocess
import sys
import threading

import pytest

from myolive.acquisition.simulated.forearm import Arm
from myolive.calibration.machine import Calibration
from myolive.recognition.training import rehearsal
from myolive.recording import REST
from myolive.storage.models import load_model
from myolive.storage.profiles.profile import create_profile, list_profiles, open_profile
from myolive.storage.writing import write_recording
from myolive.ui.dialogs.gestures import GestureDialog
from tests.ui.driver import Qt

FAST = 60


class Wearer:
    """Stands between the prompts and the simulated arm. `mishap(gesture, nth)` returns whether to ignore one."""

    def __init__(self, app, mishap=lambda gesture, nth: False):
        self.asked, self.buzzes = [], 0
        simulator = app.session.simulator
        follow = simulator.prompt

        def prompt(gesture):
            if gesture.isalpha() and gesture != REST:
                self.asked.append(gesture)
                if mishap(gesture, self.asked.count(gesture)):
                    return
            follow(gesture)

        def vibrate(length):
            self.buzzes += 1

        simulator.prompt, simulator.vibrate = prompt, vibrate


@pytest.fixture
def app(launch):
    driver = launch(speed=FAST)
    driver.until_streaming()
    return driver


def choose(app, name="Ana", gestures=("fist", "extension"), repetitions=2):
    app.click("Calibrate")
    setup = app.wizard.setup
    app.type(setup.name, name)
    for gesture, tile in setup.tiles.buttons.items():
        if tile.isChecked() != (gesture in gestures):
            app.click(tile)
    app.qtbot.keyClicks(setup.repetitions, str(repetitions))
    return setup


def calibrate(app, **choices):
    choose(app, **choices)
    app.click("Start")
    save(app)


def save(app):
    app.click("Save and finish", app.wizard.verdict)
    app.until_live()


def test_a_whole_calibration_by_clicks_gives_a_profile_that_run_recognises(app, tmp_path):
    gestures = ("fist", "open", "flexion", "extension")
    wearer = Wearer(app)
    app.click("Calibrate")
    app.type(app.wizard.setup.name, "Ana")
    assert app.wizard.setup.verdict.text() == "Takes about 2 minutes."
    app.click("Start")
    verdict = app.wizard.verdict
    app.until(verdict.isVisible)
    assert wearer.asked == list(gestures) * 4
    assert wearer.buzzes >= 16
    assert int(verdict.figure.text().rstrip("%")) >= 90
    assert set(verdict.confusion.result.labels) == {REST, *gestures}
    app.click("Try it out")
    app.until(lambda: verdict.tries.isVisible())
    assert verdict.figure.text() == "8 of 8"
    assert next(iter(verdict.choices.buttons)) == "finish"
    save(app)
    assert "Ana" in app.bar.profile.text()
    app.hold("flexion")

    script = [step for gesture in gestures for step in ((REST, 2), (gesture, 2))]
    write_recording(Arm(seed=7).perform([*script, (REST, 2)]), file := tmp_path / "later.csv")
    command = ["run", "--source", f"replay:{file}", "--model", "Ana", "--headless", "--speed", "max"]
    printed = subprocess.run([sys.executable, "-m", "myolive", *command], capture_output=True, text=True, check=True)
    events = map(json.loads, printed.stdout.splitlines())
    assert tuple(event["gesture"] for event in events if event["type"] == "start") == gestures


def test_only_a_skipped_repetition_is_asked_for_again(app):
    def mishap(gesture, nth):
        if (gesture, nth) == ("fist", 3):
            app.wizard.run.act("pause")  # to read the screen
        return (gesture, nth) == ("fist", 2)

    wearer = Wearer(app, mishap)
    choose(app)
    app.click("Start")
    app.until(lambda: app.button("Resume"))
    assert "No contraction" in app.wizard.prompt.feedback.text()
    assert app.wizard.prompt.marks.marks == {"fist": ("good", "current"), "extension": ("good", "todo")}
    app.click("Resume")
    save(app)
    assert wearer.asked == ["fist", "extension", "fist", "fist", "fist", "extension"]


def test_a_gesture_that_never_comes_can_be_left_out(app):
    Wearer(app, lambda gesture, nth: gesture == "open")
    choose(app, gestures=("fist", "open", "extension"))
    app.click("Start")
    app.click("Leave this gesture out")
    save(app)
    assert set(open_profile("Ana").gestures) == {"fist", "extension"}


def drop_link_at(app, when):
    def mishap(gesture, nth):
        if (gesture, nth) == when:
            app.session.simulator.connected = False

    return Wearer(app, mishap)


def test_a_dropped_link_waits_and_goes_on_where_it_stopped(app):
    wearer = drop_link_at(app, ("fist", 2))
    choose(app)
    app.click("Start")
    app.until(lambda: "out of range" in app.wizard.prompt.feedback.text())
    app.until(lambda: "Reconnecting" in app.window.status.accessibleDescription())
    app.session.simulator.connected = True
    save(app)
    assert wearer.asked == ["fist", "extension", "fist", "fist", "extension"]


def test_a_calibration_left_half_way_resumes_in_the_next_run(app, launch):
    drop_link_at(app, ("extension", 2))
    choose(app)
    app.click("Start")
    app.until(lambda: "out of range" in app.wizard.prompt.feedback.text())
    app.window.close()

    again = launch(speed=FAST)
    again.until_streaming()
    wearer = Wearer(again)
    again.window.greet(restore_feeds=False, newcomer=True)
    again.click("Resume")
    save(again)
    assert "fist" not in wearer.asked
    assert set(open_profile("Ana").gestures) == {"fist", "extension"}


def test_the_fit_check_names_a_flat_pod(app):
    app.session.simulator.arm.gains[4] = 0
    choose(app)
    app.click("Start")
    app.until(lambda: app.wizard.prompt.pods.faults == {4: "flat"})
    assert "Pod 5" in app.wizard.prompt.feedback.text()
    assert app.wizard.prompt.pods.isVisible()


def test_keys_pause_and_close_and_nothing_is_left_behind(launch):
    app = launch(speed=0.2)
    app.until_streaming()
    model = app.session.model
    choose(app)
    app.press(Qt.Key.Key_Return)
    app.until(lambda: app.button("Pause"))
    app.press(Qt.Key.Key_Space)
    app.until(lambda: app.wizard.prompt.title.text() == "Paused")
    app.press(Qt.Key.Key_Escape)
    app.until_live()
    assert app.session.model is model
    assert list_profiles() == []


def test_keys_work_after_a_click_on_the_toolbar(launch):
    app = launch(speed=0.2)
    app.until_streaming()
    choose(app)
    app.click("Start")
    app.until(lambda: app.button("Pause"))
    app.window.setFocus()  # where a real click on a toolbar button leaves it
    app.press(Qt.Key.Key_Space)
    app.until(lambda: app.wizard.prompt.title.text() == "Paused")


def test_a_profile_begun_from_the_starter_offers_no_retraining_and_a_touch_up_keeps_its_name(launch):
    create_profile("Ana").save_model(load_model("default"))
    app = launch(model="Ana")
    app.until_streaming()
    assert not app.live.tuning.classifier.isEnabled()
    app.click("Touch up")
    app.qtbot.keyClicks(app.wizard.setup.name, "Bo")
    assert app.wizard.setup.name.text() == "Ana"


def test_one_gesture_can_be_recorded_again_from_the_result(app):
    wearer = Wearer(app)
    choose(app)
    app.click("Start")
    app.click("Redo one…")
    app.click(app.dialog(GestureDialog).tiles.buttons["extension"])
    app.until(lambda: len(wearer.asked) == 6 and app.wizard.run.snapshot.stage == "result")
    assert wearer.asked[4:] == ["extension", "extension"]


def test_the_window_goes_on_drawing_while_it_trains(app, monkeypatch):
    release, work = threading.Event(), Calibration.work
    monkeypatch.setattr(Calibration, "work", lambda machine: release.wait(60) and work(machine))
    choose(app)
    app.click("Start")
    app.until(lambda: app.wizard.prompt.title.text() == "Training")
    app.pick(app.bar.help, "Keyboard shortcuts")
    app.click("Close", app.dialog())
    assert app.wizard.run.snapshot.stage == "training"
    release.set()
    save(app)


def test_a_returning_user_resyncs_with_one_click_and_adds_a_gesture_in_a_touch_up(app):
    calibrate(app, gestures=("fist", "flexion", "extension"))
    wearer = Wearer(app)
    app.session.simulator.arm.rotation = 3
    app.click("Resync")
    app.until_notice("where the band sits")
    assert wearer.asked in (["extension"], ["extension", "fist"])  # a second, if one left a mirror image possible
    app.hold("flexion")
    assert app.live.pods.degrees == pytest.approx(135, abs=25)

    app.click("Touch up")
    app.type(app.wizard.setup.own, "<b>Tap & go</b>")
    app.click("Add")
    assert not app.wizard.setup.tiles.buttons["snap"].isChecked()
    assert app.wizard.setup.tiles.buttons["<b>Tap & go</b>"].text() == "✓ <b>Tap && go</b>"
    app.click("Start")
    save(app)
    assert "<b>Tap & go</b>" in open_profile("Ana").gestures
    app.hold("<b>Tap & go</b>")


def test_the_myos_five_are_one_click_and_any_gesture_can_be_marked_brief(app):
    setup = choose(app, gestures=("point",))
    app.click("The Myo's five")
    assert {name: mark.text() for name, mark in setup.tiles.marks.items() if mark.isVisible()} == {
        **dict.fromkeys(("fist", "open", "flexion", "extension"), "Hold"),
        "double tap": "Brief",
    }
    app.click(setup.tiles.marks["flexion"])
    app.type(setup.own, "wave")
    plans = []
    app.wizard.begin = lambda profile, plan, *_: plans.append(plan)
    app.click("Start")
    assert plans[0].gestures[-2:] == ("double tap", "wave") and plans[0].brief == ("flexion", "double tap")


def test_the_result_offers_other_methods_with_their_scores_and_every_page_fits_a_small_screen(app):
    choose(app)
    app.click("Start")
    methods = app.wizard.verdict.methods
    app.until(lambda: methods.figures["unbiased"].text().startswith("If on: 4 of 4 clean"))
    needed = app.wizard.minimumSizeHint()
    assert needed.width() <= 1000 and needed.height() <= 400
    app.click(methods.switches["unbiased"])
    app.until(lambda: methods.figures["unbiased"].text().startswith("If off"))
    save(app)
    assert app.session.model.settings.unbiased


def test_bad_choices_are_explained_before_anything_is_recorded(app):
    setup = choose(app, gestures=())
    assert not setup.start.isEnabled()
    assert "choose 1 to" in setup.verdict.text()
    app.click(setup.tiles.buttons["fist"])
    app.type(setup.own, "Rest")
    app.click("Add")
    assert "not a gesture" in setup.verdict.text()
    app.type(setup.name, " ")
    assert not setup.start.isEnabled()
    assert list_profiles() == []


def test_the_result_warns_of_a_gesture_that_cannot_pass(app, monkeypatch):
    monkeypatch.setattr(rehearsal, "start_rule", lambda model: lambda cases: 0 * cases - 1)
    choose(app)
    app.click("Start")
    notes = app.wizard.verdict.notes
    app.until(notes.isVisible)
    assert "Your fist gave no event" in notes.text() and notes.property("role") == "warning"
