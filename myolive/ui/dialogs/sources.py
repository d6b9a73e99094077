"""Choosing among armbands and LSL streams."""

import threading
from collections.abc import Sequence
from contextlib import suppress

from pyqtgraph.Qt import QtWidgets

from myolive.acquisition.lsl import find_streams
from myolive.acquisition.myo.discovery import discover
from myolive.acquisition.myo.radio import Band
from myolive.errors import DeviceError
from myolive.ui.dialogs.base import Dialog
from myolive.ui.parts.widgets import button, label, row
from myolive.ui.state.session import Session


class SourcesDialog(Dialog):
    """Lists `bands` if given; otherwise it disconnects, because a band in use does not answer, and searches."""

    def __init__(self, parent: QtWidgets.QWidget, session: Session, bands: Sequence[Band] = ()) -> None:
        super().__init__(parent, "Which armband is yours?", 560)
        self._session, self._stop = session, threading.Event()
        self._specs: list[str] = []
        self._interrupted = not bands and session.running
        self.state, self.found = label(role="muted", wrap=True), QtWidgets.QListWidget()
        self.spec = QtWidgets.QLineEdit()
        self.spec.setAccessibleName("Source")
        self.spec.setPlaceholderText("Or type dongle:PORT, ble:ADDRESS or lsl:NAME")
        self.again = button("Search again", self._search)
        self.confirm = button("Connect", self.accept, "primary")
        self.confirm.setEnabled(False)
        self.spec.textChanged.connect(lambda text: self.confirm.setEnabled(bool(text.strip())))
        self.found.currentRowChanged.connect(lambda at: self.spec.setText(self._specs[at] if at >= 0 else ""))
        self.found.itemDoubleClicked.connect(self.confirm.click)
        self.finished.connect(self._finish)
        self.lay_out(self.state, (self.found, 1), row(self.spec, self.again), main=self.confirm)
        if bands:
            self._show(({band.source: str(band) for band in bands}, []))
        else:
            self._search()

    def _search(self) -> None:
        self.again.setEnabled(False)
        self.state.setText("Searching… Move the band to wake it.")
        self._session.disconnect_source()
        stop = self._stop
        self._session.worker.run(lambda: _survey(stop), self.while_open(self._show))

    def _show(self, survey: tuple[dict[str, str], list[str]]) -> None:
        titles, problems = survey
        self.found.clear()
        self._specs = list(titles)
        self.found.addItems(list(titles.values()))
        self.found.setCurrentRow(0)
        self.again.setEnabled(True)
        self.state.setText("The band you connect to buzzes once." if titles else "Nothing answered.")
        self.complain("" if titles else " ".join(problems))

    def _finish(self, accepted: int) -> None:
        self._stop.set()
        if accepted:
            self._session.connect_to(self.spec.text().strip())
        elif self._interrupted:
            self._session.reconnect()
        else:
            self._session.disconnect_source()


def _survey(stop: threading.Event) -> tuple[dict[str, str], list[str]]:
    survey = discover(stop)
    titles = {band.source: str(band) for band in survey.bands}
    if not stop.is_set():
        with suppress(DeviceError):  # LSL is an optional extra
            titles |= {f"lsl:{name}": f"{name} (LSL stream)" for name in find_streams()}
    return titles, survey.problems
