"""Which arm the band is on."""

from pyqtgraph.Qt import QtWidgets

from myolive.storage.remembered_arm import ARMS
from myolive.ui.parts.widgets import STRETCH, Choice, label, row, set_role
from myolive.ui.state.session import Session


class ArmQuestion(QtWidgets.QWidget):
    """It stands out until it has been answered."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._question, self._answer = label("Which arm is it on?"), Choice({arm: arm.capitalize() for arm in ARMS})
        self._answer.chosen.connect(session.set_arm)
        self.setLayout(row(self._question, self._answer, STRETCH))
        session.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        self._answer.show_choice(self._session.arm or "")
        set_role(self._question, "muted" if self._session.arm else "key")
