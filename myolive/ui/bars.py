"""The strips above and below every screen: a notice, and the state of the source."""

from collections.abc import Callable, Mapping

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.ui import theme
from myolive.ui.session import Session
from myolive.ui.widgets import RIGHT, Canvas, Qt, button, clear, draw_text, label, row, set_role, shortened

_NOTICE_MS = 15_000
_LOW_BATTERY = 15
_HIGH_LOSS = 0.05


class Notice(QtWidgets.QFrame):
    """A sentence, with buttons for what to do about it. A problem stays until dismissed; other news fades.

    `topic` lets the one who raised a notice withdraw it without hiding somebody else's.
    """

    def __init__(self) -> None:
        super().__init__()
        self.text = label(wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._topic = ""
        self._buttons = row()
        self._fade = QtCore.QTimer(self)
        self._fade.setSingleShot(True)
        self._fade.timeout.connect(self.hide)
        self.setLayout(row(6, (self.text, 1), self._buttons, button("Dismiss", self.hide, "small"), margin=7))
        self.hide()

    def say(
        self,
        text: str,
        offers: Mapping[str, Callable[[], object]] | None = None,
        problem: bool = False,
        topic: str = "",
    ) -> None:
        self._topic = topic
        self.text.setText(shortened(text, 600))
        set_role(self, "problem" if problem else "notice")
        clear(self._buttons)
        for title, accept in (offers or {}).items():
            offer = button(title, self.hide, "small")
            offer.clicked.connect(lambda _, accept=accept: accept())
            self._buttons.addWidget(offer)
        if problem or topic:
            self._fade.stop()
        else:
            self._fade.start(_NOTICE_MS)
        self.show()

    def withdraw(self, topic: str) -> None:
        if topic == self._topic:
            self.hide()


class StatusBar(Canvas):
    """Painted in one piece, because labels would lay the whole window out again whenever a figure changed."""

    ground = theme.BACKGROUND

    def __init__(self, session: Session) -> None:
        super().__init__("Status")
        self._session = session
        self.parts: list[tuple[str, str]] = []
        self.setFixedHeight(20)

    def refresh(self) -> None:
        engine, feeds = self._session.engine, self._session.feeds
        status, meter = engine.status, engine.meter
        parts = [self._source()]
        if status.battery is not None:
            low = status.battery <= _LOW_BATTERY
            parts.append((f"Battery {'low, ' * low}{status.battery}%", theme.WARNING if low else theme.MUTED))
        if status.state in ("streaming", "reconnecting"):
            parts.append((f"{meter.rate:.0f} Hz" if meter.rate else "Measuring the rate", theme.MUTED))
            parts.append((f"Loss {meter.loss:.1%}", theme.WARNING if meter.loss >= _HIGH_LOSS else theme.MUTED))
        clients = None if feeds is None else feeds.clients
        parts.append(("Feeds off" if clients is None else f"{clients} feed client{'s' * (clients != 1)}", theme.MUTED))
        if parts != self.parts:
            self.parts = parts
            self.setAccessibleDescription(", ".join(text for text, _ in parts))
            self.update()

    def _source(self) -> tuple[str, str]:
        status = self._session.engine.status
        if self._session.awaits_clients and self._session.feed_settings.wait_for:
            return "○  Waiting for feed clients", theme.WARNING
        if status.state == "streaming" and status.format:
            return f"●  {status.format.name[:1].upper()}{status.format.name[1:]}", theme.GOOD
        if status.state in ("connecting", "reconnecting"):
            return f"○  {status.state.capitalize()}…", theme.WARNING
        return "○  Not connected", theme.MUTED

    def draw(self, painter: QtGui.QPainter) -> None:
        right = self.width() - 4
        for text, colour in reversed(self.parts[1:]):
            draw_text(painter, QtCore.QRectF(0, 0, right, self.height()), text, colour, RIGHT)
            right -= painter.fontMetrics().horizontalAdvance(text) + 28
        for text, colour in self.parts[:1]:
            draw_text(painter, QtCore.QRectF(4, 0, right, self.height()), text, colour)
