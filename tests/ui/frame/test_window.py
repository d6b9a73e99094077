from pyqtgraph.Qt import QtCore, QtWidgets

from myolive.engine.live.lock import LockSettings
from myolive.engine.live.messages import Frames, Orientation
from myolive.feed.settings import FeedSettings
from myolive.ui.dialogs.lock import LockDialog
from myolive.ui.frame.window import Window
from myolive.ui.state.preferences import load_preferences
from myolive.ui.state.workspace import Opening, Workspace
from tests.feed.conftest import desktop  # noqa: F401
from tests.ui.driver import CONTROL, Qt, pixels


def clipped(window):
    """The buttons that are narrower than their text, or partly outside the window."""
    return [
        button.text()
        for button in window.findChildren(QtWidgets.QPushButton)
        if button.isVisible()
        and (button.width() < button.sizeHint().width() or button.visibleRegion().boundingRect() != button.rect())
    ]


def test_nothing_is_clipped_on_a_netbook_with_four_bands_and_a_notice(launch):
    app = launch(bands=[Opening(name, "sim") for name in ("left", "right", "W" * 32, "d")], speed=1)
    app.window.resize(1024, 564)
    app.until(lambda: app.live.keys.buttons)
    app.window.notice.say("News.", {"Undo": print})
    for at in (Qt.Key.Key_3, Qt.Key.Key_1):
        app.press(at, CONTROL)
        app.until(lambda: not clipped(app.window))
    assert app.window.size() == QtCore.QSize(1024, 564)


def test_every_screen_fits_a_full_hd_screen_at_double_scale(app):
    """That is 960×540, less a title bar and a task bar."""
    app.window.resize(size := QtCore.QSize(960, 470))
    app.session.set_lock(LockSettings("open"))
    page = app.window.page
    for screen in (page.live, page.welcome, page.check):
        page.show_screen(screen)
        app.until(lambda: not clipped(app.window) and not page.scroller.verticalScrollBar().maximum())
    assert app.window.size() == size


def test_the_lock_and_the_dial_are_saved_as_they_change(app):
    app.session.set_lock(lock := LockSettings("open"))
    app.live.tuning.turn(1)
    app.until(lambda: (load_preferences().lock, load_preferences().caution) == (lock, 0.6))


def test_the_actions_page_opens_and_ctrl_stop_switches_every_band_off(launch, desktop):  # noqa: F811
    app = launch(bands=[Opening("left", "sim"), Opening("right", "sim")], speed=5)
    app.until_streaming()
    app.click("Actions")
    app.click("Switch on")
    page = app.window.page
    app.until(lambda: page.controller.runner)
    app.click("Back to the live view")
    app.hold("extension")
    app.until_logged("Sent for extension")
    app.press(Qt.Key.Key_2, CONTROL)
    assert "actions on" in app.window.strip.tabs[0].look.link
    app.press(Qt.Key.Key_Period, CONTROL)
    assert not page.controller.on


def test_actions_from_the_command_line_show_in_the_window_and_are_no_feed(launch, desktop):  # noqa: F811
    app = launch(feeds=FeedSettings(actions=("slides",)))
    app.until_logged("Sent for")
    assert app.workspace.feeds is None
    app.click("Stop")
    assert not app.window.page.controller.on


def test_enter_presses_the_button_in_focus_and_the_focus_shows(app):
    app.until(app.window.isActiveWindow)
    app.click("Calibrate")
    start = app.wizard.setup.start
    unfocused = pixels(start)
    start.setFocus()
    assert (pixels(start) != unfocused).mean() > 0.5
    app.wizard.close_button.setFocus()
    app.press(Qt.Key.Key_Return)
    assert app.live.isVisible()


def test_no_button_takes_the_keys_of_a_window_that_has_just_opened(qtbot, themed):
    qtbot.addWidget(window := Window(Workspace()))
    with qtbot.waitActive(window):
        window.show()
    assert QtWidgets.QApplication.focusWidget() is window


def test_the_menus_keep_their_captions_on_a_laptop(app):
    app.window.resize(1150, 650)
    app.until(lambda: app.bar.width() < 1150 and not clipped(app.window))
    assert app.bar.source.text().startswith("Source: ")


def test_a_hidden_window_asks_for_no_signal_and_its_log_goes_on(app):
    def asked_for(kind):
        subscribers = app.session.engine._publisher.subscribers
        return any(kind in each.kinds and not (each.closed or each.patient) for each in subscribers)

    assert asked_for(Frames)
    assert asked_for(Orientation)
    app.window.hide()
    assert not asked_for(Frames)
    assert not asked_for(Orientation)
    app.live.log.clear()
    app.until_logged("ended after")
    app.window.show()
    app.hold("fist")


def test_keys_move_the_simulated_arm_and_a_button_recentres_it(app):
    dial = app.live.arm.dial
    app.until(lambda: app.live.keys.buttons)
    app.qtbot.keyPress(app.window, "w")
    app.until(lambda: dial.angles and dial.angles[1] > 65)
    app.qtbot.keyRelease(app.window, "w")
    app.click("Re-centre")
    app.until(lambda: abs(dial.angles[1]) < 8)


def test_the_lock_is_set_shown_worked_and_remembered(launch):
    app = launch(speed=5, restore=True)
    app.until_streaming()
    app.session.simulator.hold("rest")
    app.click("Lock…")
    dialog = app.dialog(LockDialog)
    dialog.gesture.setCurrentText("open")
    dialog.seconds.setCurrentIndex(dialog.seconds.count() - 1)
    app.click(dialog.on)
    app.click("Apply")
    app.until(lambda: app.button("Locked"))
    app.hold("fist")
    assert any("fist" in line and "not sent" in line for line in app.log())
    app.hold("open")
    app.click("Unlocked")
    app.until(lambda: app.button("Locked"))
    lock = app.session.engine.status.lock
    app.window.close()
    assert launch(restore=True).session.engine.status.lock == lock
    assert launch().session.engine.status.lock is None


def test_a_lock_that_the_model_cannot_open_is_pointed_out(app):
    app.session.set_lock(LockSettings("wink"))
    app.until_notice("wink")
    app.click("Take the lock off")
    assert app.session.engine.status.lock is None
