"""Switching the feeds on and off."""

from dataclasses import replace

from pyqtgraph.Qt import QtWidgets

from myolive.feed.serial.port import find_boards
from myolive.feed.settings import DEFAULT_LSL, DEFAULT_WS, MYO_CONNECT
from myolive.ui.dialogs.base import Dialog
from myolive.ui.parts.widgets import button, label
from myolive.ui.state.workspace import Workspace

# For each setting: its title, the value offered, and what it is for.
_FEEDS = {
    "ws": ("WebSocket", DEFAULT_WS, "For web pages and scripts. Give a port, or host:port."),
    "myo_connect": ("Myo Connect", MYO_CONNECT, "For apps that were written for the Myo's own software. Give a port."),
    "osc": ("OSC", "127.0.0.1:9000", "For music software. Give host:port, myo-osc or wekinator."),
    "osc_in": ("OSC commands", "9001", "Lets music software buzz or re-centre the band. Give a port."),
    "lsl": ("LSL", DEFAULT_LSL, "For recording with Lab Streaming Layer. Give the streams a name."),
    "serial": (
        "Serial port",
        "",
        "For an Arduino or a robot hand. Give its port, or port@baud. It is off at each start.",
    ),
}


class FeedsDialog(Dialog):
    def __init__(self, parent: QtWidgets.QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "Send gestures to other programs", 600)
        self._workspace = workspace
        self.switches: dict[str, QtWidgets.QCheckBox] = {}
        self.values: dict[str, QtWidgets.QLineEdit] = {}
        grid = QtWidgets.QGridLayout()
        grid.setHorizontalSpacing(12)
        grid.setVerticalSpacing(3)
        for at, (name, (title, usual, purpose)) in enumerate(_FEEDS.items()):
            current = getattr(workspace.feed_settings, name)
            self.switches[name] = switch = QtWidgets.QCheckBox(title)
            self.values[name] = value = QtWidgets.QLineEdit((", ".join(current) if name == "osc" else current) or usual)
            value.setAccessibleName(title)
            value.textEdited.connect(lambda text, switch=switch: switch.setChecked(bool(text)))
            switch.setChecked(bool(current))
            grid.addWidget(switch, 3 * at, 0)
            grid.addWidget(value, 3 * at, 1)
            grid.addWidget(label(purpose, "muted"), 3 * at + 1, 1)
            grid.setRowMinimumHeight(3 * at + 2, 6)
        self._offer_boards(self.values["serial"])
        self.apply = button("Apply", self._apply, "primary")
        self.lay_out(grid, main=self.apply)

    @staticmethod
    def _offer_boards(value: QtWidgets.QLineEdit) -> None:
        boards = find_boards()
        value.setText(value.text() or next(iter(boards), ""))
        value.setPlaceholderText(" or ".join(boards) or "No board is plugged in")
        value.setCompleter(QtWidgets.QCompleter(boards, value))

    def _apply(self) -> None:
        texts = {name: self.values[name].text().strip() for name in _FEEDS if self.switches[name].isChecked()}
        if empty := [_FEEDS[name][0] for name, text in texts.items() if not text]:
            return self.complain(f"{empty[0]} is ticked but its box is empty; fill it in or untick it.")
        settings = replace(
            self._workspace.feed_settings,
            ws=texts.get("ws"),
            myo_connect=texts.get("myo_connect"),
            osc=tuple(texts.get("osc", "").replace(",", " ").split()),
            osc_in=texts.get("osc_in"),
            lsl=texts.get("lsl"),
            serial=texts.get("serial"),
        )
        self.apply.setEnabled(False)
        self._workspace.set_feeds(settings, self.while_open(self.accept), self.while_open(self._refuse))

    def _refuse(self, text: str) -> None:
        self.apply.setEnabled(True)
        self.complain(text)
