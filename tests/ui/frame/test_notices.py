import threading

from pyqtgraph.Qt import QtCore, QtWidgets

from myolive.acquisition.simulated.forearm import Arm, calibration_script
from myolive.acquisition.simulated.source import SimulatorSource
from myolive.acquisition.source import LinkQuality
from myolive.recognition.training.train import train
from myolive.storage.profiles.profile import create_profile, open_profile
from myolive.ui.frame.notices import Notice, Notices


def shown(notices):
    return [notice.text.whole for notice in notices.findChildren(Notice) if notice.isVisibleTo(notices)]


def model_of(*gestures):
    return train([Arm().perform(calibration_script(gestures, 2))])


def test_an_offer_outlasts_other_news_and_comes_back_into_view(qtbot):
    qtbot.addWidget(notices := Notices())
    notices.say("Resume?", {"Resume": print}, topic="calibration")
    notices.say("A feed is on.")
    assert shown(notices) == ["A feed is on."]
    notices.say("Other news.")
    notices.say("No band.", problem=True, topic="source")
    assert shown(notices) == ["No band."]
    notices.withdraw("source")
    assert shown(notices) == ["Other news."]
    next(notice for notice in notices.findChildren(Notice) if notice.isVisibleTo(notices)).more.click()
    assert shown(notices) == ["Resume?"]


def test_a_banner_moves_nothing_and_a_long_one_can_be_read_whole(app):
    def place():
        QtWidgets.QApplication.processEvents()
        return app.live.wrong.mapTo(app.window, QtCore.QPoint()), app.live.size()

    before = place()
    app.window.notice.say("Short.", problem=True)
    app.window.notice.say(long := "Many words. " * 60, {"Undo": print}, problem=True)
    app.click("Read all")
    assert long in [label.text() for label in app.dialog().findChildren(QtWidgets.QLabel)]
    assert place() == before
    assert app.window.notice.geometry().bottom() < app.window.page.scroller.geometry().top()


def test_a_flood_of_problems_is_bounded_and_spares_an_offer(qtbot):
    qtbot.addWidget(notices := Notices())
    notices.say("Resume?", topic="calibration")
    for number in range(100):
        notices.say(f"Problem {number // 2}.", problem=True)
    assert len(notices.texts) == len(set(notices.texts)) == 8
    assert notices.texts[0] == "Resume?"


def test_a_band_that_drops_out_gets_a_banner_and_no_figures_until_it_is_back(app):
    app.session.simulator.connected = False
    app.until_notice("out of range")
    assert not any(word in app.window.status.accessibleDescription() for word in ("Hz", "Loss"))
    app.session.simulator.connected = True
    app.until_no_notice("out of range")


def test_a_poor_link_is_said_with_its_remedy_for_as_long_as_it_lasts(launch, monkeypatch):
    sinks, stream, streaming = [], SimulatorSource.stream, threading.Event()

    def tapped(source, sink, stop):
        sinks.append(sink)
        streaming.set()
        stream(source, sink, stop)

    monkeypatch.setattr(SimulatorSource, "stream", tapped)
    app = launch(speed=1)
    app.until(streaming.is_set)
    sinks[0].notify(LinkQuality("poor", "Too little arrives; move closer."))
    app.until_notice("move closer")
    sinks[0].notify(LinkQuality("good"))
    app.until_no_notice("move closer")


def test_a_damaged_profile_is_named_on_the_first_screen(launch):
    (create_profile("Ana").folder / "profile.json").write_text("{")
    app = launch()
    app.window.greet(restore_feeds=False, newcomer=True)
    app.until_notice("damaged")


def test_a_model_saved_by_another_program_is_offered(launch):
    create_profile("Ana").save_model(model_of("fist", "open"))
    app = launch(model="Ana", speed=1)
    app.until_streaming()
    open_profile("Ana").save_model(model_of("fist", "flexion"))
    app.until_notice("changed elsewhere")
    assert "flexion" not in app.session.model.gestures
    app.click("Use the new one")
    app.until(lambda: "flexion" in app.session.model.gestures)
