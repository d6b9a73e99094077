"""The first screen, for somebody who has no profile yet."""

from pyqtgraph.Qt import QtWidgets

from myolive.engine.messages import Status
from myolive.ui import theme
from myolive.ui.live.gesture import GesturePicture
from myolive.ui.session import Failure
from myolive.ui.widgets import STRETCH, button, card, column, label, row, set_role, shortened


class Welcome(QtWidgets.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.calibrate, self.starter = button("Calibrate", role="primary"), button("Quick start")
        self.simulator, self.skip = button("Try the simulator"), button("Skip to the live view", role="small")
        self.search = button("Search again", role="small")
        self.band = label(role="lead", centred=True, wrap=True)
        self.band.setFixedHeight(64)
        ways = row(
            _way("fist", "Teach it your arm", "Follow the pictures for two minutes. The best results.", self.calibrate),
            _way("open", "Start at once", "Fit ready-made gestures to your arm in ten seconds.", self.starter),
            _way("peace", "No armband here?", "Move a simulated arm with the number keys.", self.simulator),
            spacing=16,
        )
        middle = QtWidgets.QWidget()
        middle.setFixedWidth(900)
        middle.setLayout(
            column(
                label("Turn your gestures into events", "title", centred=True),
                label("Slide the band onto the thickest part of your forearm.", "lead", centred=True),
                14,
                ways,
                self.band,
                row(STRETCH, self.search, self.skip, STRETCH),
            )
        )
        self.setLayout(column(STRETCH, row(STRETCH, middle, STRETCH), STRETCH))

    def show_status(self, status: Status, failure: Failure | None) -> None:
        if status.state == "streaming" and status.format:
            text, role = f"✓  Connected: {status.format.name}", "good"
        elif status.state == "failed" and failure:
            text, role = failure.cause, "warning"
        else:
            text, role = "Not connected." if status.state == "stopped" else "Looking for your armband…", "lead"
        self.band.setText(shortened(text, 330))
        set_role(self.band, role)
        self.search.setVisible(status.state in ("failed", "stopped"))


def _way(gesture: str, title: str, text: str, go: QtWidgets.QPushButton) -> tuple[QtWidgets.QFrame, int]:
    picture = GesturePicture(named=False)
    picture.show_gesture(gesture, theme.ACCENT)
    picture.setFixedHeight(150)
    words = label(text, "muted", centred=True, wrap=True)
    words.setFixedHeight(40)
    return card(picture, 6, label(title, "heading", centred=True), words, go, margin=20), 1
