from pyqtgraph.Qt import QtWidgets

from myolive.engine.lock import LockSettings
from myolive.ui.actions.controller import ActionsController
from myolive.ui.tray import Tray


def test_the_menu_shows_and_works_the_lock_the_actions_and_the_window(app, monkeypatch):
    monkeypatch.setattr(QtWidgets.QSystemTrayIcon, "isSystemTrayAvailable", lambda: True)
    controller = ActionsController(app.session)
    controller.shelf.add_empty()
    tray = Tray(app.window, [controller])

    def choose(text):
        tray.menu.aboutToShow.emit()
        next(entry for entry in tray.menu.actions() if entry.text() == text).trigger()
        tray.refresh()

    app.session.set_lock(LockSettings("fist", None))
    app.session.simulator.hold("rest")
    choose("Hide the window")
    assert not app.window.isVisible()
    assert tray.icon.toolTip().endswith("Simulated, battery 100%, locked, actions off")
    choose("Switch on My actions")
    choose("Unlock")
    assert tray.icon.toolTip().endswith("unlocked, actions on")
    choose("Pause the actions")
    choose("Show the window")
    assert app.window.isVisible() and not controller.on
    controller.close()
    tray.close()
