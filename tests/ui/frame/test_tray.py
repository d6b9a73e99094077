from types import SimpleNamespace

import pytest
from pyqtgraph.Qt import QtGui, QtWidgets

from myolive.engine.live.lock import LockSettings
from myolive.feed.settings import FeedSettings
from tests.engine.scripted import Scripted


def test_the_menu_shows_and_works_the_lock_the_actions_and_the_window(launch, monkeypatch):
    monkeypatch.setattr(QtWidgets.QSystemTrayIcon, "isSystemTrayAvailable", lambda: True)
    app = launch()
    app.until_streaming()
    app.click("Actions")
    tray, controller = app.window.tray, app.window.page.controller
    controller.shelf.add_empty()

    def choose(text):
        tray.menu.aboutToShow.emit()
        next(entry for entry in tray.menu.actions() if entry.text() == text).trigger()
        tray.refresh()

    app.session.set_lock(LockSettings("snap", None))
    choose("Hide the window")
    assert not app.window.isVisible()
    assert tray.icon.toolTip().endswith("Simulated, battery 100%, locked, actions off")
    choose("Switch on My actions")
    choose("Unlock")
    assert tray.icon.toolTip().endswith("unlocked, actions on")
    choose("Pause the actions")
    choose("Show the window")
    assert app.window.isVisible() and not controller.on
    choose("Hide the window")
    choose("Quit myolive")
    assert not app.session.running


def close_from_the_title_bar(window):
    """Qt marks an event as the desktop's own when it comes by way of the native window."""
    QtWidgets.QApplication.sendEvent(window.windowHandle(), QtGui.QCloseEvent())


@pytest.mark.parametrize(
    ("has_tray", "work", "hides"),
    [(True, "actions", True), (True, "feeds", True), (True, "", False), (False, "actions", False)],
)
def test_closing_only_hides_a_window_that_is_at_work_and_has_a_tray(launch, monkeypatch, has_tray, work, hides):
    monkeypatch.setattr(QtWidgets.QSystemTrayIcon, "isSystemTrayAvailable", lambda: has_tray)
    app = launch(feeds=FeedSettings(ws="0") if work == "feeds" else None)
    app.until_streaming()
    app.window.page.controller.shelf.add_empty()
    app.window.page.controller.switch(work == "actions")
    close_from_the_title_bar(app.window)
    assert not app.window.isVisible()
    assert app.session.running == hides
    if hides:
        for system in ("darwin", "win32"):
            monkeypatch.setattr("myolive.ui.frame.tray.sys", SimpleNamespace(platform=system))
            app.window.tray.icon.activated.emit(QtWidgets.QSystemTrayIcon.ActivationReason.Trigger)
            assert app.window.isVisible() == (system != "darwin")
        app.hold("fist")
        app.window.close()  # as Ctrl+Q does
        assert not app.session.running


def test_a_hidden_window_tells_of_a_lost_band_and_of_bad_gestures_once(launch, monkeypatch):
    monkeypatch.setattr(QtWidgets.QSystemTrayIcon, "isSystemTrayAvailable", lambda: True)
    monkeypatch.setattr("myolive.ui.frame.tray.LOST_SECONDS", 0)
    app, told = launch(speed=2), []
    app.until_streaming()
    tray, engine = app.window.tray, app.session.engine
    monkeypatch.setattr(tray.icon, "showMessage", lambda title, text, *_: told.append(text))
    engine.set_recognizer(Scripted(app.session.model))
    app.window.hide()
    tray.refresh()
    for connected, count in ((False, 1), (True, 2)):
        app.session.simulator.connected = connected
        app.until(lambda count=count: len(told) == count)
    engine.recognizer.needs_touch_up = True
    app.until(lambda: len(told) > 2 and "needs a touch-up" in tray.icon.toolTip())
    assert all(words in text for words, text in zip(("lost", "back", "badly"), told, strict=True))
    tray.bands[0].check.trigger()
    assert app.window.page.check.isVisible()
