"""The Actions page: what each gesture does, and the switch."""

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.actions.backends.outputs import WAYLAND, under_wayland
from myolive.actions.sets.action_set import ActionSet, Binding
from myolive.actions.sets.library import kept_problems
from myolive.engine.live.lock import fold
from myolive.ui.actions import gesture_row
from myolive.ui.actions.cards import LockCard, MidiCard, PointerCard
from myolive.ui.actions.gesture_row import GestureRow
from myolive.ui.actions.rehearsal import Rehearsal
from myolive.ui.actions.set_bar import SetBar
from myolive.ui.parts.widgets import STRETCH, Qt, button, checkbox, clear, column, label, row, set_role, shortened
from myolive.ui.state.actions import ActionsController


class ActionsPage(QtWidgets.QWidget):
    """`done` asks for the live view. Connect `hide_window` and show `hide_button` if there is a tray."""

    done = QtCore.Signal()
    hide_window = QtCore.Signal()

    def __init__(self, controller: ActionsController) -> None:
        super().__init__()
        self.controller, self.rehearsal = controller, Rehearsal(controller)
        self.rows: dict[str, GestureRow] = {}
        self._shown: object = None
        self.bar = SetBar(controller)
        self.switch = button("", lambda: controller.switch(not controller.on))
        self.state, self.warning = label(role="muted", wrap=True), label(role="warning", wrap=True)
        self.pointer, self.lock, self.midi = PointerCard(controller), LockCard(controller), MidiCard(controller)
        self.at_start = checkbox(
            "Switch on when myolive starts",
            lambda on: controller.attempt(lambda: controller.shelf.start_on(on)),
        )
        self.move_arm = button("Try moving the arm", self.rehearsal.move, tip="Switch on, and move the simulated arm")
        self.hide_button = button("Hide the window", self.hide_window.emit, tip="The actions go on from the tray")
        self.hide_button.hide()
        self.back = button("Back to the live view", self.done.emit)
        self._rows = column(spacing=3)
        top = row(label("Actions", "heading"), 8, self.bar, 8, self.switch, 8, (self.state, 1))
        bottom = row(self.at_start, STRETCH, self.move_arm, self.hide_button, self.back)
        self.setLayout(column(top, self.warning, (self._scrolling(), 1), bottom))
        for signal in (controller.changed, controller.session.changed, self.rehearsal.changed):
            signal.connect(self.refresh)
        controller.acted.connect(self._flash)

    def _scrolling(self) -> QtWidgets.QScrollArea:
        captions = label("Gesture", "caption"), label("Sends", "caption"), label("Turns while it is held", "caption")
        captions[0].setFixedWidth(gesture_row.PICTURE + gesture_row.NAME_WIDTH + gesture_row.GAP)
        captions[1].setFixedWidth(sum(gesture_row.ACTION_WIDTHS) + 3 * gesture_row.GAP)
        cards = row((self.pointer, 2), (self.lock, 2), (self.midi, 3))
        content, area = QtWidgets.QWidget(), QtWidgets.QScrollArea()
        content.setLayout(column(row(6, *captions, spacing=gesture_row.GAP), self._rows, 4, cards, STRETCH, spacing=4))
        area.setWidget(content)
        area.setWidgetResizable(True)
        area.setFrameShape(QtWidgets.QFrame.Shape.NoFrame)
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        return area

    def refresh(self) -> None:
        if not self.isVisible():
            return
        controller, actions = self.controller, self.controller.shelf.actions
        session = controller.session
        self.switch.setText("Switch off" if controller.on else "Switch on")
        set_role(self.switch, "" if controller.on else "primary")
        self.state.setText(self.rehearsal.news or self._describe_state())
        set_role(self.state, "key" if self.rehearsal.news else "muted")
        self.warning.setText(self._warnings(actions))
        self.warning.setVisible(bool(self.warning.text()))
        self.at_start.setChecked(controller.shelf.choices.on_at_start)
        self.move_arm.setVisible(bool(session.simulator) and actions.uses_orientation)
        self.move_arm.setEnabled(not self.rehearsal.news)
        self.bar.refresh()
        self._show_rows(actions)
        for card in (self.pointer, self.lock, self.midi):
            card.show_set(actions)

    def showEvent(self, event: QtGui.QShowEvent) -> None:
        if not event.spontaneous():
            self.rehearsal.rest()
        self.refresh()

    def _describe_state(self) -> str:
        controller, runner = self.controller, self.controller.runner
        if not controller.on:
            return f"Off. Switch on to let {controller.stand_in or 'your arm'} control this computer."
        if runner is None:
            return "Starting…"
        port = f" MIDI goes to {shortened(port, 30)}." if (port := runner.outputs.midi_port) else ""
        stop = (
            " from any program, press both Shift keys together"
            if runner.outputs.has_stop_keys
            else ", press Ctrl and the full stop"
        )
        return f"On.{port} To stop{stop}."

    def _warnings(self, actions: ActionSet) -> str:
        gestures = self.controller.session.engine.status.gestures
        missing = ", ".join(shortened(name) for name in actions.missing_from(gestures)[:6]) if gestures else ""
        warnings = {
            "There is no model yet; calibrate, or choose a profile.": not gestures,
            f"Your model has not been taught {missing}; use Touch up, or give the job to another gesture.": missing,
            WAYLAND: under_wayland() and actions.uses_desktop,
        }
        return "\n".join([*(text for text, applies in warnings.items() if applies), *kept_problems()[:1]])

    def _show_rows(self, actions: ActionSet) -> None:
        session = self.controller.session
        status = session.engine.status
        missing = [name for name in actions.missing_from(status.gestures) if name in actions.gestures]
        if (names := [*status.gestures, *missing]) != list(self.rows):
            clear(self._rows)
            self.rows = {name: self._row_for(name) for name in names}
        for name, widget in self.rows.items():
            if actions.name != self._shown and not widget.key.isChecked():
                widget.forget_unset_key()
            unlocks = (lock := self.controller.lock) and fold(lock.gesture) == fold(name)
            remark = "not taught" if name in missing else "only unlocks" if unlocks else ""
            widget.show_binding(actions.binding(name), remark, name in status.brief)
            widget.trial.setVisible(bool(session.simulator and any(actions.binding(name))) and not remark)
            widget.trial.setEnabled(not self.rehearsal.news)  # or a tried click could land on it, for ever
        self._shown = actions.name

    def _row_for(self, gesture: str) -> GestureRow:
        def edit(binding: Binding) -> None:
            controller = self.controller
            controller.attempt(lambda: controller.shelf.edit(lambda actions: actions.with_binding(gesture, binding)))
            self.refresh()

        self._rows.addWidget(widget := GestureRow(gesture, edit, lambda: self.rehearsal.make(gesture)))
        return widget

    def _flash(self, gesture: str) -> None:
        if self.isVisible() and gesture in self.rows:
            self.rows[gesture].flash()
