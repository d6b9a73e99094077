"""Adding another band."""

from pyqtgraph.Qt import QtWidgets

from myolive.errors import InputError
from myolive.ui.dialogs.base import Dialog, ask_for_file
from myolive.ui.parts.widgets import Select, button, label
from myolive.ui.state.recordings import recordings_folder
from myolive.ui.state.workspace import Workspace

# The first screen shows the band on the right arm.
_USUAL_NAMES = ("right", "left", "band3", "band4", "band2")
_SOURCES = {
    "armband": "Find another armband",
    "sim": "The simulator",
    "replay": "Replay a file…",
    "typed": "Another source",
}
_PURPOSE = (
    "Each band has its own profile, lock and actions, and other programs tell them apart by name. "
    "A dongle carries only one band, so a second needs a second dongle or built-in Bluetooth."
)


class AddBandDialog(Dialog):
    """A band that was alone had no name, so it is given one here too."""

    def __init__(self, parent: QtWidgets.QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "Add a band", 540)
        self._workspace = workspace
        taken = [session.name.casefold() for session in workspace.sessions]
        free = (name for name in _USUAL_NAMES if name not in taken)
        self.first = QtWidgets.QLineEdit(workspace.sessions[0].name or next(free))
        self.name, self.spec, self.source = QtWidgets.QLineEdit(next(free)), QtWidgets.QLineEdit(), Select("Its source")
        for kind, title in _SOURCES.items():
            self.source.addItem(title, kind)
        self.source.setCurrentIndex(self.source.findData("sim" if workspace.current.simulator else "armband"))
        self.source.currentIndexChanged.connect(lambda _: self.spec.setEnabled(self.source.currentData() == "typed"))
        self.spec.setAccessibleName("Another source")
        self.spec.setPlaceholderText("dongle:PORT, ble:ADDRESS or lsl:NAME")
        self.spec.setEnabled(False)
        form = QtWidgets.QFormLayout()
        form.setFieldGrowthPolicy(form.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        if not workspace.sessions[0].name:
            form.addRow("Name of the band in use", self.first)
        form.addRow("Name of the new band", self.name)
        form.addRow("Its source", self.source)
        form.addRow("", self.spec)
        add = button("Add", lambda: self.attempt(self._add), "primary")
        self.lay_out(label(_PURPOSE, "muted", wrap=True), form, main=add)

    def _add(self) -> None:
        kind, spec = self.source.currentData(), self.spec.text().strip()
        if kind == "replay":
            if not (path := ask_for_file(self, "Replay a recording", folder=recordings_folder())):
                raise InputError("No file was chosen; choose one, or another source.")
            spec = f"replay:{path}"
        elif kind == "typed" and not spec:
            raise InputError("The source's box is empty; fill it in, or let myolive find the armband.")
        spec_or_none = {"armband": None, "sim": "sim"}.get(kind, spec)
        self._workspace.add(self.name.text().strip(), spec_or_none, self.first.text().strip())
