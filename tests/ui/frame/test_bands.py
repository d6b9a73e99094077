import json
import sys
from importlib.util import find_spec

import pytest
from websockets.sync.client import connect

from myolive.acquisition.simulated.forearm import Arm
from myolive.feed.settings import FeedSettings
from myolive.recording import REST
from myolive.ui.dialogs.bands import AddBandDialog
from myolive.ui.dialogs.base import Confirmation, NameDialog
from myolive.ui.state import playback
from myolive.ui.state.workspace import Opening
from tests.emulators.fixtures import require
from tests.ui.driver import CONTROL, Qt

TWO = [Opening("left", "sim"), Opening("right", "sim")]


pytest_plugins = ["tests.emulators.fixtures"]


def test_each_band_shows_in_its_tab_and_the_controls_act_on_the_chosen_one(launch):
    app = launch(bands=TWO, speed=5)
    left, right = app.workspace.sessions
    app.until_streaming()
    buzzes = []
    right.simulator.vibrate = buzzes.append
    app.click(app.window.strip.tabs[1].buzz)
    assert len(buzzes) == 1
    assert app.session is left

    app.press(Qt.Key.Key_2, CONTROL)
    app.press(Qt.Key.Key_Right, CONTROL)
    assert (left.caution, right.caution) == (0.5, pytest.approx(0.6))
    assert app.live.caption.text() == "Gesture: right"
    left.simulator.hold("fist")
    app.until(lambda: app.live.keys.buttons)
    app.qtbot.keyPress(app.window, "3")
    app.until(lambda: [tab.look.doing for tab in app.window.strip.tabs] == ["fist", "flexion"])
    assert all("100%" in tab.look.link and max(tab.look.levels) for tab in app.window.strip.tabs)
    left.simulator.connected = False
    app.until(lambda: "Reconnecting" in app.window.strip.tabs[0].look.link)
    assert not app.window.notice.texts


def test_one_band_goes_on_being_recognised_while_the_other_calibrates(launch):
    app = launch(bands=TWO, speed=5)
    app.until_streaming()
    app.click("Calibrate")
    app.click("Start")
    app.until(lambda: app.window.strip.tabs[0].look.doing == "calibrating" and app.session.model is None)
    app.click(app.window.strip.tabs[1])
    app.hold("flexion")
    assert app.bar.calibrate.isEnabled()
    app.click(app.window.strip.tabs[0])
    assert app.wizard.isVisible()
    assert app.wizard.run


def test_a_band_is_added_renamed_and_removed_and_the_feed_follows(launch):
    app = launch(speed=5, feeds=FeedSettings(ws="0"))
    app.until_streaming()
    app.pick(app.bar.source, "Add a band…")
    dialog = app.dialog(AddBandDialog)
    assert (dialog.first.text(), dialog.name.text()) == ("right", "left")
    app.type(dialog.first, "left")
    app.type(dialog.name, "Left")
    app.click("Add")
    assert "Two bands are named" in dialog.problem.text()
    app.type(dialog.name, "right")
    app.click("Add")
    app.until_notice("clients must reconnect")
    app.until_streaming()
    with connect(app.workspace.feeds.transports[0].url, proxy=None, max_queue=None) as client:
        started = set()
        while started != {"left", "right"}:
            if (event := json.loads(client.recv(60)))["type"] == "start":
                started.add(event["band"])

    app.pick(app.bar.source, "Rename right…")
    app.type(app.dialog(NameDialog).name, "bow")
    app.click("OK")
    assert list(app.workspace.bands) == ["left", "bow"]
    removed = app.session
    app.pick(app.bar.source, "Remove bow…")
    app.click("Remove", app.dialog(Confirmation))
    assert list(app.workspace.bands) == [""]
    assert not removed.running
    assert not app.window.strip.isVisible()
    app.hold("fist")


def test_two_bands_are_recorded_and_replayed_together_and_pause_together(launch, home):
    app = launch(bands=TWO, speed=5)
    app.until_streaming()
    app.click(app.bar.record)
    app.until(lambda: app.workspace.recorder.seconds > 5)
    app.click(app.bar.record)
    app.until_notice("Saved")
    assert len(list(home.glob("recordings/*.csv"))) == 2
    for session in app.workspace.sessions:
        session.loop = True
    app.click("Replay it")
    app.click("Pause")
    left, right = (session.replay for session in app.workspace.sessions)
    assert right.paused
    assert left.recording.origin != right.recording.origin
    playback.seek(app.session, 777)
    app.until(lambda: (left.position, right.position) == (777, 777))


@pytest.mark.skipif(sys.platform == "win32", reason="the emulated dongle needs a pseudo-terminal")
def test_two_armbands_come_back_under_their_names_at_the_next_start(launch, hardware):
    require(find_spec("pyomyo"), "pyomyo")
    from tests.emulators.dongle import Dongle
    from tests.emulators.myo import Myo

    def devices(app):
        formats = {name: engine.status.format for name, engine in app.workspace.bands.items()}
        return {name: stream and stream.device_name for name, stream in formats.items()}

    frames = Arm().perform([(REST, 2)]).emg
    with (
        Dongle(Myo(frames, loop=True, name="One")) as one,
        Dongle(Myo(frames, loop=True, name="Two", address="D0:0D:00:00:00:02")) as two,
    ):
        app = launch(f"dongle:{one.port}", restore=True)
        app.until_streaming()
        app.workspace.add("right", f"dongle:{two.port}", "left")
        app.until(lambda: devices(app) == {"left": "One", "right": "Two"})
        app.press(Qt.Key.Key_Right, CONTROL)
        app.window.close()

        again = launch(f"dongle:{one.port}", restore=True)
        again.until(lambda: devices(again) == {"left": "One", "right": "Two"})
        assert [session.caution for session in again.workspace.sessions] == [0.5, pytest.approx(0.6)]
        again.window.close()
