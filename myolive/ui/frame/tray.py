"""The tray icon, from which myolive can be watched and paused while its window is hidden."""

import math
import sys
import time
from collections.abc import Callable, Sequence

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.engine.live.bands import about
from myolive.ui.parts import theme
from myolive.ui.parts.pictures import app_icon
from myolive.ui.parts.widgets import Qt, literal
from myolive.ui.state.actions import ActionsController
from myolive.ui.state.session import Session

_REFRESH_MS = 500
# A link that is back sooner is not worth a message over the slides.
LOST_SECONDS = 3
_STATES = {
    "connecting": "Connecting",
    "streaming": "Connected",
    "reconnecting": "Reconnecting",
    "stopped": "Not connected",
    "failed": "Not connected",
}
_PIXELS = 64


class Tray(QtCore.QObject):
    """Does nothing where the desktop has no tray. `check_wanted` gives the session whose gestures to check."""

    check_wanted = QtCore.Signal(object)

    def __init__(self, window: QtWidgets.QWidget, controllers: Sequence[ActionsController]) -> None:
        super().__init__()
        self.available = QtWidgets.QSystemTrayIcon.isSystemTrayAvailable()
        self._window, self._mark = window, ""
        self.menu, self.icon = QtWidgets.QMenu(), QtWidgets.QSystemTrayIcon(self)
        self.bands = [_Band(self.menu, controller, self._show, self._check) for controller in controllers]
        self.show_or_hide = self.menu.addAction("", self._show_or_hide)
        self.menu.addAction("Quit myolive", window.close)
        self.menu.aboutToShow.connect(self.refresh)
        self.icon.setContextMenu(self.menu)
        self.icon.activated.connect(self._clicked)
        for controller in controllers:
            controller.failed.connect(self._tell_if_hidden)
            controller.session.going_badly.connect(self._offer_check)
        self.icon.messageClicked.connect(self._show)
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self.refresh)
        self.refresh()
        if self.available:
            self.icon.show()
        self._timer.start(_REFRESH_MS)

    def hide_window(self) -> None:
        if self.available:
            self._window.hide()
            self._tell_if_hidden("myolive goes on in the background. This icon brings its window back.")

    def refresh(self) -> None:
        for band in self.bands:
            band.refresh()
            if news := band.link_news():
                self._tell_if_hidden(news)
        self.show_or_hide.setText("Hide the window" if self._window.isVisible() else "Show the window")
        if (tip := "\n".join(["myolive", *(band.summary for band in self.bands)])) != self.icon.toolTip():
            self.icon.setToolTip(tip)
        # With several bands, the one that can do the most is the one to know about.
        marks = {band.mark for band in self.bands}
        if (mark := next(mark for mark in ("on", "locked", "lost", "paused") if mark in marks)) != self._mark:
            self._mark = mark
            self.icon.setIcon(marked_icon(mark))

    def close(self) -> None:
        self._timer.stop()
        self.icon.hide()

    def _clicked(self, reason: QtWidgets.QSystemTrayIcon.ActivationReason) -> None:
        # On macOS the same click opens the menu, and must not raise the window over the slides.
        if reason == QtWidgets.QSystemTrayIcon.ActivationReason.Trigger and sys.platform != "darwin":
            self._show()

    def _show_or_hide(self) -> None:
        self.hide_window() if self._window.isVisible() else self._show()

    def _show(self) -> None:
        self._window.setWindowState(self._window.windowState() & ~Qt.WindowState.WindowMinimized)
        self._window.show()
        self._window.raise_()
        self._window.activateWindow()

    def _tell_if_hidden(self, text: str) -> None:
        if self._window.isVisible() and not self._window.isMinimized():
            return
        if self.icon.isVisible():
            self.icon.showMessage("myolive", text, app_icon(), 4000)
        else:
            QtWidgets.QApplication.alert(self._window)

    def _offer_check(self) -> None:
        text = "Your gestures are being recognised badly. Choose Check my gestures from this icon's menu."
        self._tell_if_hidden(about(self.sender().name, text))

    def _check(self, session: Session) -> None:
        self._show()
        self.check_wanted.emit(session)


class _Band:
    """One band's entries in the menu."""

    def __init__(
        self,
        menu: QtWidgets.QMenu,
        controller: ActionsController,
        show: Callable[[], None],
        check: Callable[[Session], None],
    ) -> None:
        self._controller, self._engine = controller, controller.session.engine
        self.summary, self.mark = "", "paused"
        self._heard_at, self._told_lost = math.inf, False
        self.state = menu.addAction("", show)
        self.pause = menu.addAction("", lambda: controller.switch(not controller.on))
        self.lock = menu.addAction("", self._lock_or_unlock)
        menu.addAction("Re-centre the arm", self._engine.orienter.recentre)
        self.check = menu.addAction("Check my gestures", lambda: check(controller.session))
        menu.addSeparator()

    def refresh(self) -> None:
        controller, status = self._controller, self._engine.status
        parts = [
            "Simulated" if controller.session.simulated and status.state == "streaming" else _STATES[status.state],
            *([f"battery {status.battery}%"] if status.battery is not None else []),
            *(["locked" if status.locked else "unlocked"] if status.lock else []),
            *(["needs a touch-up"] if status.needs_touch_up else []),
            "actions on" if controller.on else "actions off",
        ]
        self.summary = about(controller.session.name, ", ".join(parts))
        lost = status.state != "streaming"
        self.mark = "lost" if lost else "paused" if not controller.on else "locked" if status.locked else "on"
        self.state.setText(literal(self.summary))
        self.pause.setText(
            literal("Pause the actions" if controller.on else f"Switch on {controller.shelf.actions.name}")
        )
        self.check.setEnabled(bool(status.gestures))
        self.lock.setVisible(status.lock is not None)
        self.lock.setText("Unlock" if status.locked else "Lock")

    def link_news(self) -> str:
        """Once when a band has been lost for a moment, and once when it is back."""
        state, news = self._engine.status.state, ""
        if state == "streaming":
            news, self._heard_at, self._told_lost = "The armband is back." * self._told_lost, time.monotonic(), False
        elif state not in ("reconnecting", "failed"):
            self._heard_at = math.inf
        elif not self._told_lost and time.monotonic() - self._heard_at >= LOST_SECONDS:
            self._told_lost = True
            news = "The armband is lost, so gestures do nothing. Bring it closer, and check its charge."
        return news and about(self._controller.session.name, news)

    def _lock_or_unlock(self) -> None:
        self._engine.lock.open(hold=True) if self._engine.status.locked else self._engine.lock.shut()


def marked_icon(mark: str) -> QtGui.QIcon:
    """The app's ring around a dot (on), a padlock, two bars (paused) or an exclamation mark (no band)."""
    pixmap = app_icon().pixmap(_PIXELS, _PIXELS)
    pixmap.setDevicePixelRatio(pixmap.width() / _PIXELS)
    painter = QtGui.QPainter(pixmap)
    painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
    colour = QtGui.QColor({"on": theme.GOOD, "locked": theme.WARNING, "lost": theme.BAD}.get(mark, theme.MUTED))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    if mark == "on":
        painter.drawEllipse(19, 19, 26, 26)
    elif mark == "locked":
        painter.drawRect(21, 30, 22, 15)
        painter.setPen(QtGui.QPen(colour, 4))
        painter.drawArc(25, 19, 14, 22, 0, 180 * 16)
    else:
        for bar in ((28, 17, 8, 19), (28, 40, 8, 7)) if mark == "lost" else ((22, 20, 7, 24), (35, 20, 7, 24)):
            painter.drawRect(*bar)
    painter.end()
    return QtGui.QIcon(pixmap)
