"""The first screen, for somebody who has no profile yet."""

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.calibration.plan import GESTURES
from myolive.calibration.texts import HOW_TO_WEAR
from myolive.quality.contact import PodFault
from myolive.ui.arm_question import ArmQuestion
from myolive.ui.dialogs.base import Dialog
from myolive.ui.parts import theme
from myolive.ui.parts.pictures import draw_picture, wearing_picture
from myolive.ui.parts.widgets import (
    CENTRE,
    STRETCH,
    Canvas,
    FittedLabel,
    Qt,
    button,
    card,
    column,
    draw_text,
    label,
    row,
    set_role,
    shortened,
    tooltip,
)
from myolive.ui.state.session import Session

_WIDEST, _TALLEST = 1100, 540
_MOST_PICTURES = 8
_NAME_HEIGHT = 20


class Welcome(QtWidgets.QWidget):
    report_wanted = QtCore.Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.start, self.sync = button("Start with these", role="primary"), button("Fit them to my arm")
        self.calibrate, self.simulator = button("Calibrate"), button("Try the simulator")
        self.search = button("Search again", session.reconnect, "small")
        self.help = button("What can I do?", self._show_remedy, "small")
        self.band, self.gestures = label(role="lead", wrap=True), _Gestures()
        self.pods = FittedLabel()
        self.pods.setFixedHeight(38)
        self.arm = ArmQuestion(session)
        wear = card(
            label("1  Put the band on", "heading"),
            (_Wearing(), 1),
            label(HOW_TO_WEAR, "muted", wrap=True),
            self.arm,
            self.band,
            row(self.search, self.help, (self.pods, 1)),
            margin=16,
        )
        hint = "They light up as you make them. If the wrong ones do, fit them to your arm: it takes one gesture."
        make = card(
            label("2  Make a gesture", "heading"),
            (self.gestures, 1),
            label(hint, "muted", wrap=True),
            row((self.start, 1), (self.sync, 1)),
            margin=16,
        )
        own = _way("Choose your own gestures", "Two minutes, for the best results.", self.calibrate)
        without = _way("No armband here?", "Move a simulated arm by keys.", self.simulator)
        middle = QtWidgets.QWidget()
        middle.setMaximumSize(_WIDEST, _TALLEST)
        steps = row((wear, 4), (column((make, 1), row((own, 1), (without, 1))), 5))
        middle.setLayout(column(label("Turn your gestures into actions", "title", centred=True), (steps, 1)))
        self.setLayout(column(STRETCH, (row(STRETCH, (middle, 1000), STRETCH), 1000), STRETCH, spacing=0))

    def refresh(self, faults: list[PodFault] | None) -> None:
        session = self._session
        status, failure = session.engine.status, session.failure
        if status.state == "streaming" and status.format:
            text, role = f"✓  Connected: {status.format.device_name or status.format.name}", "good"
        elif status.state == "failed" and failure:
            text, role = failure.cause, "warning"
        else:
            text, role = (
                "Looking for your armband. Move it to wake it." if session.running else "Not connected.",
                "lead",
            )
        self.band.setText(shortened(text, 160))
        set_role(self.band, role)
        self.arm.refresh()
        self.pods.show_text(_describe_pods(faults) if status.state == "streaming" else "")
        set_role(self.pods, "caution" if faults else "muted" if faults is None else "good")
        self.search.setVisible(not session.running)
        self.help.setVisible(status.state == "failed" and failure is not None)
        self.sync.setEnabled(session.model is not None and not session.worker.pending)

    def show_gesture(self, made: str | None) -> None:
        self.gestures.show_gestures(self._session.engine.status.gestures[:_MOST_PICTURES], made)

    def _show_remedy(self) -> None:
        if failure := self._session.failure:
            dialog, text = Dialog(self, "No armband is connected", 560), label(failure.text, wrap=True)
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            report = button("Save a problem report…", dialog.accept)
            report.clicked.connect(self.report_wanted)
            dialog.lay_out(text, main=report, leave="Close")
            dialog.open()


def _describe_pods(faults: list[PodFault] | None) -> str:
    if faults is None:
        return "Checking each of its sensors, or pods…"
    if len(faults) > 1:
        pods = ", ".join(str(fault.channel + 1) for fault in faults)
        return f"Pods {pods} have poor contact; wear the band snugly on bare skin."
    return faults[0].message if faults else "✓  Every pod has good contact."


def _way(title: str, text: str, go: QtWidgets.QPushButton) -> QtWidgets.QFrame:
    return card(label(title, "caption"), label(text, "muted", wrap=True), go)


class _Wearing(Canvas):
    def __init__(self) -> None:
        super().__init__("How to wear the band")
        self.setMinimumHeight(100)

    def draw(self, painter: QtGui.QPainter) -> None:
        picture = wearing_picture(round(self.width() * self.devicePixelRatioF()))
        box = QtCore.QRect(QtCore.QPoint(), picture.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio))
        box.moveCenter(self.rect().center())
        painter.setRenderHint(QtGui.QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawPixmap(box, picture)


class _Gestures(Canvas):
    """The model's gestures in a row, with the one being made lit up."""

    def __init__(self) -> None:
        super().__init__("Ready-made gestures")
        self.names: tuple[str, ...] = ()
        self.lit: str | None = None
        self.setMinimumHeight(80)

    def show_gestures(self, names: tuple[str, ...], lit: str | None) -> None:
        if (names, lit) != (self.names, self.lit):
            self.names, self.lit = names, lit
            self.setToolTip("".join(tooltip(f"{name}: {GESTURES[name]}") for name in names if name in GESTURES))
            self.update()

    def draw(self, painter: QtGui.QPainter) -> None:
        for at, name in enumerate(self.names):
            width = self.width() / len(self.names)
            side = min(width - 8, self.height() - _NAME_HEIGHT - 12)
            top = (self.height() - side - _NAME_HEIGHT) / 2
            colour = theme.gesture_colour(name)
            if name == self.lit:
                painter.setPen(QtGui.QPen(QtGui.QColor(colour), 2))
                painter.setBrush(theme.blend(theme.CARD, colour, 0.3))
                painter.drawRoundedRect(
                    QtCore.QRectF(at * width + 1, top - 4, width - 2, side + _NAME_HEIGHT + 8), 8, 8
                )
            draw_picture(painter, QtCore.QRectF((at + 0.5) * width - side / 2, top, side, side), name, colour)
            draw_text(painter, QtCore.QRectF(at * width, top + side, width, _NAME_HEIGHT), name, theme.TEXT, CENTRE)
