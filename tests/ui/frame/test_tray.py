from pyqtgraph.Qt import QtWidgets

from myolive.engine.lock import LockSettings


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
