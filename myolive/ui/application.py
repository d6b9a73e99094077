"""Starting and ending the Qt application."""

import gc
import signal
import sys

from pyqtgraph.Qt import QT_LIB, QtCore, QtWidgets, mkQApp

from myolive.ui.frame.window import Window
from myolive.ui.macos import prepare_macos
from myolive.ui.parts.pictures import app_icon
from myolive.ui.parts.theme import apply_theme
from myolive.ui.preflight import show_qt_its_plugins
from myolive.ui.state.worker import sentence

_SIZE = (1280, 720)
_TITLE_BAR = 36
_SWITCH_SECONDS = 0.001


def make_application() -> QtWidgets.QApplication:
    show_qt_its_plugins(QT_LIB)
    app = mkQApp("myolive")
    if app.platformName() == "cocoa":
        prepare_macos()
    apply_theme(app)
    app.setWindowIcon(app_icon())
    return app


def run_window(window: Window) -> None:
    """Show it until it is closed, or until a signal such as Ctrl-C, whose KeyboardInterrupt is raised afterwards."""
    app, interrupted = mkQApp(), []

    def interrupt(*_: object) -> None:
        interrupted.append(True)
        QtCore.QTimer.singleShot(0, app.exit)  # which also works if the loop has not begun

    room = app.primaryScreen().availableGeometry()
    window.resize(min(_SIZE[0], room.width()), min(_SIZE[1], room.height() - _TITLE_BAR))
    # The engine's thread waits for Python's lock: have the window give it up sooner, and sweep less with it held.
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.freeze()
    stopping = [number for number in signal.valid_signals() if signal.getsignal(number) is signal.default_int_handler]
    handlers = {number: signal.signal(number, interrupt) for number in stopping}
    # Without a hook PyQt aborts at an exception in a slot, with gestures unended and keys held down.
    hook, sys.excepthook = sys.excepthook, lambda _, error, __: window.notice.say(sentence(error), problem=True)
    app.setQuitOnLastWindowClosed(False)  # or closing a dialog would end an app that is hidden in the tray
    window.closed.connect(app.exit)
    try:
        window.show()
        app.exec()
        window.close()
    finally:
        sys.excepthook = hook
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if interrupted:
        raise KeyboardInterrupt
