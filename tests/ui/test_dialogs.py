import json
import socket
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from websockets.sync.client import connect

from myolive.acquisition.myo.discovery import Survey
from myolive.acquisition.simulated.forearm import Arm, calibration_script
from myolive.feed.settings import FeedSettings
from myolive.recognition.training.train import train
from myolive.recording import REST
from myolive.storage.profiles.exchange import import_profile
from myolive.storage.profiles.profile import create_profile, list_profiles
from myolive.ui.dialogs.base import Confirmation, NameDialog
from myolive.ui.dialogs.feeds import FeedsDialog
from myolive.ui.dialogs.method import MethodDialog
from myolive.ui.dialogs.profiles import ProfilesDialog
from myolive.ui.dialogs.sources import SourcesDialog
from tests.emulators.fixtures import require
from tests.feed.clients import Board


def make_profile(name):
    profile = create_profile(name)
    profile.save_model(train([Arm().perform(calibration_script(("fist", "open"), 2))]))
    return profile


def names():
    return {profile.name for profile in list_profiles()}


def address(app):
    return app.workspace.feeds.transports[0].url


def test_profiles_are_renamed_exported_imported_used_and_deleted(app, answer_with, tmp_path):
    make_profile("Ben")
    make_profile("Ana")
    app.pick(app.bar.profile, "Manage profiles…")
    dialog = app.dialog(ProfilesDialog)

    app.click("Rename…")
    rename = app.dialog(NameDialog)
    app.type(rename.name, "ben")
    app.click("OK")
    assert "already a profile" in rename.problem.text()
    app.type(rename.name, "Zoë & <co>")
    app.click("OK")
    assert names() == {"Ben", "Zoë & <co>"}

    answer_with(tmp_path / "zoe.myoprofile")
    app.click("Export…")
    app.until(lambda: "Exported" in dialog.news.text())
    app.click("Import…")
    app.until(lambda: dialog.list.count() == 3)
    assert names() == {"Ben", "Zoë & <co>", "Zoë & <co> 2"}

    app.click("Use")
    app.until_notice("resync")
    assert app.session.model_name == "Zoë & <co> 2"
    assert set(app.session.model.gestures) == {"fist", "open"}

    app.pick(app.bar.profile, "Manage profiles…")
    app.click("Delete…")
    app.click("Delete", app.dialog(Confirmation))
    app.until(lambda: app.session.profile is None)
    assert names() == {"Ben", "Zoë & <co>"}


def test_each_way_to_train_shows_its_held_out_result_and_can_be_chosen(launch):
    profile = import_profile(Path(__file__).parents[1] / "stored" / "format1.myoprofile")
    app = launch(model=profile.name, speed=0.2)
    app.click("Classifier…")
    choice = app.dialog(MethodDialog).choice
    app.until(lambda: all("clean" in figures.text() for figures in choice.figures.values()))
    app.click(choice.switches["unbiased"])
    app.click("Train it this way")
    app.until(lambda: app.session.model.settings.unbiased and not app.session.busy)
    assert profile.load_model().settings.unbiased


def test_a_damaged_model_is_rebuilt_and_the_user_is_told(launch):
    profile = import_profile(Path(__file__).parents[1] / "stored" / "format1.myoprofile")
    profile.path(profile.index.model).write_bytes(b"PK")
    app = launch(model=profile.name, speed=0.2)
    app.until_notice("rebuilt")
    assert app.session.model.gestures == profile.gestures


def test_a_damaged_profile_file_is_refused_in_the_dialog(app, answer_with, tmp_path):
    (file := tmp_path / "cut.myoprofile").write_bytes(b"PK\3\4")
    answer_with(file)
    app.pick(app.bar.profile, "Manage profiles…")
    app.click("Import…")
    app.until(lambda: "damaged" in app.dialog(ProfilesDialog).problem.text())
    assert names() == set()


def test_a_feed_is_switched_on_counts_its_clients_and_is_remembered(app, launch):
    app.click("Feeds")
    dialog = app.dialog(FeedsDialog)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        app.type(dialog.values["ws"], str(taken.getsockname()[1]))
        app.click("Apply")
        app.until(lambda: "in use" in dialog.problem.text())
    app.type(dialog.values["ws"], "0")
    app.click("Apply")
    app.until_notice("ws://127.0.0.1:")
    with connect(address(app), proxy=None, max_queue=None) as client:
        app.until(lambda: "1 feed client" in app.window.status.accessibleDescription())
        assert any(json.loads(message)["type"] == "start" for message in client)
    app.window.close()

    again = launch()
    again.window.greet(restore_feeds=True, newcomer=False)
    again.until_notice("ws://127.0.0.1:")
    again.click("Feeds")
    again.click(again.dialog(FeedsDialog).switches["ws"])
    again.click("Apply")
    again.until(
        lambda: "Feeds off" in again.window.status.accessibleDescription() and not again.workspace.worker.pending
    )
    assert not again.session.preferences.feeds


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_board_is_offered_and_is_not_moved_unasked_the_next_time(app, tmp_path, monkeypatch):
    with Board(tmp_path / "board") as board:
        monkeypatch.setattr("myolive.ui.dialogs.feeds.find_boards", lambda: [str(board.port)])
        app.click("Feeds")
        app.click(app.dialog(FeedsDialog).switches["serial"])
        app.click("Apply")
        app.until_notice(f"Serial lines to {board.port}")
        app.until(lambda: board.lines("start"))
    assert not app.session.preferences.feeds


def test_the_source_waits_for_feed_clients_if_asked_to(launch):
    app = launch(feeds=FeedSettings(ws="0", wait_for=1))
    app.until(lambda: "Waiting for feed clients" in app.window.status.accessibleDescription())
    assert app.session.engine.source is None
    with connect(address(app), proxy=None, max_queue=None):
        app.until_streaming()


@pytest.mark.skipif(sys.platform == "win32", reason="the emulated dongle needs a pseudo-terminal")
def test_the_user_picks_one_of_two_armbands_and_switches_it_off(launch):
    require(find_spec("pyomyo"), "pyomyo")
    from tests.emulators.dongle import Dongle
    from tests.emulators.myo import Myo

    frames = Arm().perform([(REST, 2)]).emg
    mine = Myo(frames, loop=True, name="Mine", address="D0:0D:00:00:00:02", rssi=-70)
    with Dongle(Myo(frames, loop=True, name="Next door"), mine) as dongle:
        app = launch(f"dongle:{dongle.port}")
        dialog = app.dialog(SourcesDialog)
        assert dialog.found.count() == 2
        dialog.found.setCurrentRow(1)
        app.click("Connect")
        app.until(lambda: all(word in app.window.status.accessibleDescription() for word in ("Mine", "87%")))
        assert not app.bar.badge.isVisible()
        app.pick(app.bar.source, "Switch the armband off…")
        app.click("Switch off")
        app.until(lambda: "Not connected" in app.window.status.accessibleDescription())
        app.until(lambda: mine.off)


def test_the_search_dialog_says_what_is_in_the_way_and_cancelling_restores_the_source(app, monkeypatch):
    monkeypatch.setattr("myolive.ui.dialogs.sources.discover", lambda stop: Survey([], [], ["Bluetooth is off."]))
    monkeypatch.setattr("myolive.ui.dialogs.sources.find_streams", list)
    app.pick(app.bar.source, "Choose an armband or stream…")
    app.until(lambda: app.dialog(SourcesDialog).problem.text() == "Bluetooth is off.")
    assert app.session.engine.status.state == "stopped"
    app.click("Cancel")
    app.until(lambda: app.session.engine.status.state == "streaming")
