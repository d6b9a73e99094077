"""Setting the lock, which keeps gestures from other programs until one gesture opens it."""

from pyqtgraph.Qt import QtWidgets

from myolive.engine.live.lock import UNLOCK_GESTURE, UNLOCK_SECONDS, LockSettings, fold
from myolive.ui.dialogs.base import Dialog
from myolive.ui.parts.pictures import gesture_icon
from myolive.ui.parts.widgets import Select, button, checkbox, label, shortened
from myolive.ui.state.session import Session

_SECONDS = (2.0, UNLOCK_SECONDS, 5.0, 10.0, 30.0)
_PURPOSE = (
    "While it is locked, your gestures still show here, but no action or other program gets them. "
    "One gesture unlocks it, and the band buzzes. Use it if things happen while you type or work."
)


class LockDialog(Dialog):
    def __init__(self, parent: QtWidgets.QWidget, session: Session) -> None:
        super().__init__(parent, session.titled("The lock"), 520)
        self._session = session
        status = session.engine.status
        lock = status.lock or LockSettings()
        self.gesture, self.seconds = Select("Unlocking gesture"), Select("Stay unlocked")
        for gesture in status.gestures:
            self.gesture.addItem(gesture_icon(gesture), shortened(gesture, 40), gesture)
        folded = [fold(gesture) for gesture in status.gestures]
        liked = [fold(name) for name in (lock.gesture, UNLOCK_GESTURE, *status.brief)]
        self.gesture.setCurrentIndex(next((folded.index(name) for name in liked if name in folded), 0))
        for seconds in sorted({*_SECONDS, lock.seconds or UNLOCK_SECONDS}):
            self.seconds.addItem(f"for {seconds:g} seconds after my last gesture", seconds)
        self.seconds.addItem("until I make that gesture again", 0.0)
        self.seconds.setCurrentIndex(self.seconds.findData(float(lock.seconds or 0)))
        self.on = checkbox("Use the lock")
        self.on.setChecked(status.lock is not None)
        for choice in (self.gesture, self.seconds):
            choice.activated.connect(lambda _: self.on.setChecked(True))
        form = QtWidgets.QFormLayout()
        form.setFieldGrowthPolicy(form.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.addRow(label("Unlock with", "muted"), self.gesture)
        form.addRow(label("Stay unlocked", "muted"), self.seconds)
        apply = button("Apply", lambda: self.attempt(self._apply), "primary")
        self.lay_out(label(_PURPOSE, "muted", wrap=True), self.on, form, main=apply)

    def _apply(self) -> None:
        gesture, seconds = self.gesture.currentData() or UNLOCK_GESTURE, self.seconds.currentData() or None
        self._session.set_lock(LockSettings(gesture, seconds) if self.on.isChecked() else None)
