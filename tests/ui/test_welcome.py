import pytest
from pyqtgraph.Qt import QtWidgets

from myolive.acquisition.simulated.forearm import Arm
from myolive.calibration.plan import MYO_POSES
from myolive.recording import REST, Recording
from myolive.storage.remembered_arm import remembered_arm
from myolive.storage.writing import write_recording
from tests.emulators.myo import Myo

pytest_plugins = ["tests.emulators.fixtures"]


@pytest.fixture
def arm(tmp_path):
    """A source that passes for a real arm."""
    write_recording(Recording(Arm().perform([(REST, 5)]).emg), file := tmp_path / "unmarked.csv")
    return f"replay:{file}"


def greeted(launch, source, plain=True):
    app = launch(source, speed=1, loop=True)
    app.window.greet(restore_feeds=plain, newcomer=True)
    return app


def test_a_newcomer_has_the_classic_gestures_running_before_any_click_and_is_welcomed_once(launch, arm):
    app = greeted(launch, arm)
    welcome = app.window.page.welcome
    app.until(lambda: "Connected" in welcome.band.text() and welcome.gestures.lit == REST)
    assert set(welcome.gestures.names) == set(MYO_POSES)
    app.click("Start with these")
    app.until_notice("ready-made")
    app.window.close()

    again = greeted(launch, arm)
    assert again.live.isVisible()
    assert set(again.session.model.gestures) == set(MYO_POSES)


@pytest.mark.parametrize("from_the_welcome", [True, False])
def test_a_first_calibration_offers_the_five_gestures_that_the_newcomer_began_with(launch, arm, from_the_welcome):
    app = greeted(launch, arm)
    app.click(app.window.page.welcome.calibrate if from_the_welcome else app.bar.calibrate)
    assert set(app.wizard.setup.tiles.ticked) == set(MYO_POSES)
    assert app.wizard.setup.verdict.text() == "Takes about 2 minutes."


def test_a_command_that_names_no_model_keeps_the_seven_gestures(launch, arm):
    assert len(greeted(launch, arm, plain=False).session.model.gestures) == 7


def test_one_click_and_one_gesture_fit_the_classic_gestures_to_an_arm(launch):
    app = launch(model="classic", speed=20)
    app.until_streaming()
    app.window.page.show_screen(app.window.page.welcome)
    app.click("Fit them to my arm")
    app.until_notice("where the band sits")
    assert app.live.isVisible()
    assert set(app.session.profile.gestures) == set(MYO_POSES)


def test_a_newcomer_without_a_band_sees_the_cause_and_the_remedy_only_on_asking(launch, tmp_path):
    app = greeted(launch, f"dongle:{tmp_path / 'nothing'}")
    welcome = app.window.page.welcome
    app.until(lambda: app.button("Search again") and "no port" in welcome.band.text())
    assert "myolive devices" not in welcome.band.text()
    assert not app.window.notice.texts
    app.click("What can I do?")
    assert any("myolive devices" in words.text() for words in app.dialog().findChildren(QtWidgets.QLabel))
    app.click("Close")
    app.click("Try the simulator")
    app.until(lambda: welcome.gestures.lit == "fist")
    assert welcome.isVisible() and set(welcome.gestures.names) == set(MYO_POSES)
    app.click("Start with these")
    app.hold("fist")


def test_a_newcomer_is_told_of_a_dead_pod(launch, tmp_path):
    emg = Arm().perform([(REST, 5)]).emg * [1, 1, 0, 1, 1, 1, 1, 1]
    write_recording(Recording(emg), file := tmp_path / "dead.csv")
    app = greeted(launch, f"replay:{file}")
    app.until(lambda: "Pod 3 gives no signal" in app.window.page.welcome.pods.whole)


def test_a_calibration_asks_for_the_arm(launch, tmp_path):
    app = greeted(launch, f"dongle:{tmp_path / 'nothing'}")
    app.click(app.bar.calibrate)
    app.click("Left", app.wizard)
    assert app.session.engine.status.arm == remembered_arm() == "left"


def test_whoever_runs_a_starter_is_asked_for_the_arm_until_it_is_known(launch, hardware):
    app = launch(f"dongle:{hardware.dongle(Myo(Arm().frames(400), loop=True)).port}", model="classic")
    app.until_notice("Which arm")
    app.click("Left", app.window.notice)
    app.until_no_notice("Which arm")
    assert app.session.engine.recognizer.mirrored


def test_a_left_arm_mirrors_the_starter_and_is_remembered(launch, tmp_path):
    app = greeted(launch, source := f"dongle:{tmp_path / 'nothing'}")
    assert app.session.engine.status.arm is None
    app.click("Left")
    assert app.session.engine.recognizer.mirrored
    app.window.close()
    engine = greeted(launch, source).session.engine
    assert (engine.status.arm, engine.recognizer.mirrored) == ("left", True)
