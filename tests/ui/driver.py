"""Uses the window as a person would: by clicks and keys, on what is visible and enabled."""

import numpy as np
from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.ui.frame.window import Window
from myolive.ui.state.workspace import Workspace

Qt = QtCore.Qt
PATIENCE_MS = 90_000
CONTROL = Qt.KeyboardModifier.ControlModifier


def pixels(widget):
    image = widget.grab().toImage().convertToFormat(QtGui.QImage.Format.Format_RGB32)
    return np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint32).reshape(image.height(), -1)


class Driver:
    def __init__(self, qtbot):
        self.qtbot = qtbot
        self.workspace = Workspace()
        self.window = window = Window(self.workspace)
        self.bar = window.toolbar
        window.resize(1280, 720)
        window.show()
        window.activateWindow()

    @property
    def session(self):
        return self.window.session

    @property
    def live(self):
        return self.window.live

    @property
    def wizard(self):
        return self.window.wizard

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def until_streaming(self):
        self.until(lambda: self.live.history.count and not self.session.worker.pending)

    def until_notice(self, words):
        self.until(lambda: any(words in text for text in self.window.notice.texts))

    def until_no_notice(self, words):
        self.until(lambda: not any(words in text for text in self.window.notice.texts))

    def until_live(self):
        """By way of the Actions page, if a calibration ended there."""
        self.until(lambda: self.live.isVisible() or self.button("Back to the live view"))
        if not self.live.isVisible():
            self.click("Back to the live view")
        self.until(lambda: self.live.isVisible() and not self.session.worker.pending)

    def button(self, text, within=None):
        buttons = (within or self.window).findChildren(QtWidgets.QAbstractButton)
        return next((b for b in buttons if b.isVisible() and b.isEnabled() and b.text() == text), None)

    def click(self, target, within=None):
        """A button, or its text."""
        if isinstance(target, str):
            self.until(lambda: self.button(target, within))
            target = self.button(target, within)
        self.until(lambda: target.isVisible() and target.isEnabled())
        spot = QtCore.QPoint(8, target.height() // 2)
        self.qtbot.mouseClick(target, Qt.MouseButton.LeftButton, pos=spot)

    def pick(self, button, text):
        menu = button.menu()
        menu.popup(button.mapToGlobal(button.rect().bottomLeft()))
        action = next(action for action in menu.actions() if action.text() == text)
        self.qtbot.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(action).center())

    def type(self, box, text):
        box.clear()
        if text.isascii():
            self.qtbot.keyClicks(box, text)
        else:
            box.insert(text)

    def press(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        self.window.activateWindow()
        self.until(self.window.isActiveWindow)
        self.qtbot.keyClick(QtWidgets.QApplication.focusWidget() or self.window, key, modifier)

    def dialog(self, kind=QtWidgets.QDialog):
        def shown():
            return [dialog for dialog in self.window.findChildren(kind) if dialog.isVisible()]

        self.until(shown)
        return shown()[-1]

    def log(self):
        return [self.live.log.item(at).text() for at in range(self.live.log.count())]

    def until_logged(self, words):
        self.until(lambda: any(words in line for line in self.log()))

    def let_pass(self, seconds):
        """Of signal."""
        since = self.live.history.seconds
        self.until(lambda: self.live.history.seconds > since + seconds)

    def hold(self, gesture):
        """Hold the simulator's key for a gesture until it is shown, then let go."""
        self.until(lambda: gesture in self.live.keys.buttons)
        if self.session.simulator._asked is None:
            # The script may be in an arm motion, and the pose that one of those ends in is no gesture.
            self.session.simulator.hold("rest")
            self.let_pass(4)
        key = str(list(self.live.keys.buttons).index(gesture) + 1)
        self.qtbot.keyPress(self.window, key)
        self.until(lambda: self.live.picture.gesture == gesture)
        self.let_pass(1.5)
        self.qtbot.keyRelease(self.window, key)
        self.until(lambda: self.live.picture.gesture == "rest")
