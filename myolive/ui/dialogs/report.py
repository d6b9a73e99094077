"""Saving a problem report, with the user's say over what goes into it."""

import time
from pathlib import Path

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.engine.checks.checkup import Finding, check_running, check_source
from myolive.engine.checks.report import ALWAYS, LEFT_OUT, WITH_CONSENT, Part, write_report
from myolive.ui.dialogs.base import Dialog
from myolive.ui.parts.widgets import button, checkbox, label
from myolive.ui.state.session import Session
from myolive.ui.state.worker import sentence
from myolive.ui.state.workspace import Workspace


class ReportDialog(Dialog):
    def __init__(self, parent: QtWidgets.QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "Save a problem report", 600)
        self._workspace, self._parent = workspace, parent
        self.consent = checkbox("Also add my model and signal")
        self.save = button("Save…", self._save, "primary")
        self.lay_out(
            label(f"The report is a file to attach to a bug report. It holds {ALWAYS}. {LEFT_OUT}", wrap=True),
            self.consent,
            label(f"This adds {WITH_CONSENT}. With them, a fault can be reproduced.", "muted", wrap=True),
            label("Nothing is uploaded."),
            main=self.save,
        )

    def _save(self) -> None:
        usual = Path.home() / time.strftime("myolive-report-%Y-%m-%d-%H%M.zip")
        if not (chosen := QtWidgets.QFileDialog.getSaveFileName(self, "Save the report", str(usual), "Zip (*.zip)")[0]):
            return
        path = Path(chosen if chosen.lower().endswith(".zip") else f"{chosen}.zip")
        sessions, consent = list(self._workspace.sessions), self.consent.isChecked()

        def write() -> list[Part]:
            findings = [Finding("Qt", "ok", f"A window is open, with Qt {QtCore.qVersion()}.")]
            findings += [finding for session in sessions for finding in _findings(session, alone=len(sessions) == 1)]
            return write_report(path, findings, [session.witness for session in sessions], consent)

        def saved(parts: list[Part]) -> None:
            self.while_open(self.accept)()
            _SavedDialog(self._parent, path, parts).open()

        self.save.setEnabled(False)
        self.complain("Running the checks, which can take a quarter of a minute…")
        self._workspace.worker.run(write, saved, self.while_open(self._refuse))

    def _refuse(self, problem: str) -> None:
        self.save.setEnabled(True)
        self.complain(problem)


class _SavedDialog(Dialog):
    def __init__(self, parent: QtWidgets.QWidget, path: Path, parts: list[Part]) -> None:
        super().__init__(parent, "The report is saved", 600)
        form = QtWidgets.QFormLayout()
        for name, about in {part.name.rpartition("/")[2]: part.about for part in parts}.items():
            form.addRow(label(name, "key"), label(about, wrap=True))
        folder = QtCore.QUrl.fromLocalFile(str(path.parent))
        show = button("Show the folder", lambda: QtGui.QDesktopServices.openUrl(folder), "primary")
        self.lay_out(label(f"{path} holds:", wrap=True), form, main=show, leave="Close")


def _findings(session: Session, alone: bool) -> list[Finding]:
    """The radios are tried only if no band is using one."""
    findings = [Finding("Band", "note", session.name)] * bool(session.name) + list(check_running(session.witness))
    try:
        if alone and session.engine.status.state == "failed":
            findings += check_source(session.spec)
    except Exception as error:
        findings.append(Finding("Checks", "problem", sentence(error)))
    return findings
