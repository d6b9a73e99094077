"""The state of the source and the feeds, below every screen."""

from pyqtgraph.Qt import QtCore, QtGui

from myolive.ui.parts import theme
from myolive.ui.parts.widgets import RIGHT, Canvas, draw_text
from myolive.ui.state.workspace import Workspace

LOW_BATTERY = 15
_HIGH_LOSS = 0.05


class StatusBar(Canvas):
    """Painted in one piece, because labels would lay the whole window out again whenever a figure changed."""

    ground = theme.BACKGROUND

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Status")
        self._workspace = workspace
        self.parts: list[tuple[str, str]] = []
        self.setFixedHeight(24)

    def refresh(self) -> None:
        session, feeds = self._workspace.current, self._workspace.feeds
        status, meter = session.engine.status, session.engine.meter
        parts = [self._source()]
        if status.needs_touch_up:
            parts.append(("Needs a touch-up", theme.WARNING))
        if status.lock:
            parts.append(("Locked", theme.WARNING) if status.locked else ("Unlocked", theme.MUTED))
        if status.battery is not None:
            low = status.battery <= LOW_BATTERY
            parts.append((f"Battery {'low, ' * low}{status.battery}%", theme.WARNING if low else theme.MUTED))
        if status.state == "streaming" and meter.rate and not session.paused:
            parts.append((f"{meter.rate:.0f} Hz", theme.MUTED))
            parts.append(
                (f"Loss {meter.recent_loss:.1%}", theme.WARNING if meter.recent_loss >= _HIGH_LOSS else theme.MUTED)
            )
        clients = None if feeds is None else feeds.clients
        parts.append(("Feeds off" if clients is None else f"{clients} feed client{'s' * (clients != 1)}", theme.MUTED))
        if parts != self.parts:
            self.parts = parts
            self.setAccessibleDescription(", ".join(text for text, _ in parts))
            self.update()

    def _source(self) -> tuple[str, str]:
        status = self._workspace.current.engine.status
        if self._workspace.current.awaits_clients and self._workspace.feed_settings.wait_for:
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
