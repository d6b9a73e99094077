"""The parts of a set that belong to no one gesture: the pointer, the lock and MIDI."""

from dataclasses import replace
from typing import Any

from pyqtgraph.Qt import QtGui, QtWidgets

from myolive.actions.backends.process import midi_ports
from myolive.actions.sets.action_set import CHANNELS, FASTEST, SLOWEST, USUAL_SPEED, ActionSet, Controller
from myolive.actions.sets.words import SENSE_WORDS
from myolive.engine.live.lock import LockSettings, fold
from myolive.ui.actions.fields import CONTROLLER_WORDS, Picker
from myolive.ui.parts.widgets import STRETCH, Item, Qt, button, checkbox, clear, column, label, row, set_role, shortened
from myolive.ui.state.actions import ActionsController

_SECONDS = (3.0, 5.0, 10.0, 30.0)


class _Card(QtWidgets.QFrame):
    def __init__(self, controller: ActionsController) -> None:
        super().__init__()
        self._controller, self._shelf = controller, controller.shelf
        self.setProperty("role", "card")

    def _lay_out(self, title: str, *items: Item) -> None:
        self.setLayout(column(label(title, "caption"), *items, STRETCH, spacing=6, margin=10))

    def _change(self, **changes: Any) -> None:
        self._controller.attempt(lambda: self._shelf.edit(lambda actions: replace(actions, **changes)))


class _Slider(QtWidgets.QSlider):
    def wheelEvent(self, event: QtGui.QWheelEvent) -> None:
        event.ignore()


class PointerCard(_Card):
    def __init__(self, controller: ActionsController) -> None:
        super().__init__(controller)
        self.moves = checkbox(
            "The arm moves the pointer", lambda on: self._change(pointer=self.speed.value() if on else None)
        )
        self.speed = _Slider(Qt.Orientation.Horizontal)
        self.speed.setAccessibleName("Pointer speed")
        self.speed.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.speed.setRange(SLOWEST, FASTEST)
        self.speed.setValue(USUAL_SPEED)
        self.speed.setTracking(False)
        self.speed.valueChanged.connect(lambda speed: self._change(pointer=speed))
        speeds = row(label("Slow", "muted"), (self.speed, 1), label("Fast", "muted"))
        about = label("A click lands where the pointer was before your hand closed.", "muted", wrap=True)
        self._lay_out("Pointer", self.moves, speeds, about)

    def show_set(self, actions: ActionSet) -> None:
        self.moves.setChecked(bool(actions.pointer))
        self.speed.setEnabled(bool(actions.pointer))
        if actions.pointer and not self.speed.isSliderDown():
            self.speed.blockSignals(True)
            self.speed.setValue(round(actions.pointer))
            self.speed.blockSignals(False)


class LockCard(_Card):
    def __init__(self, controller: ActionsController) -> None:
        super().__init__(controller)
        self.gesture = Picker("The gesture that unlocks", 210, self._pick_gesture)
        self.seconds = Picker("How long it stays unlocked", 210, self._pick_seconds)
        self.state = label(role="muted", wrap=True)
        self._lay_out("Lock", self.gesture, self.seconds, self.state)

    def show_set(self, actions: ActionSet) -> None:
        lock = self._controller.lock
        self.show_state()
        names = map(fold, [*self._controller.session.engine.status.gestures, *([lock.gesture] if lock else [])])
        gestures = {name: f"Unlock with {shortened(name)}" for name in names}
        self.gesture.offer({None: "No lock", **gestures}, lock and fold(lock.gesture))
        times = sorted({*_SECONDS, *([lock.seconds] if lock and lock.seconds else [])})
        self.seconds.setVisible(bool(lock))
        options = {seconds: f"until unused for {seconds:g} s" for seconds in times}
        self.seconds.offer({**options, None: "until it is made again"}, lock and lock.seconds)

    def show_state(self) -> None:
        status = self._controller.session.engine.status
        if self._controller.lock != status.lock:
            now = (
                f"Until then, {shortened(status.lock.gesture)} unlocks." if status.lock else "Until then there is none."
            )
            text = f"This lock comes on with the actions. {now}"
        elif status.lock:
            text = "Locked now: nothing that your arm does is sent." if status.locked else "Unlocked now."
        else:
            text = "With a lock, nothing is sent until one gesture unlocks."
        self.state.setText(text)
        set_role(self.state, "caution" if status.locked else "muted")

    def _pick_gesture(self, gesture: str | None) -> None:
        seconds = lock.seconds if (lock := self._controller.lock) else _SECONDS[1]
        self._controller.set_lock(LockSettings(gesture, seconds) if gesture else None)

    def _pick_seconds(self, seconds: float | None) -> None:
        if lock := self._controller.lock:
            self._controller.set_lock(replace(lock, seconds=seconds))


class MidiCard(_Card):
    def __init__(self, controller: ActionsController) -> None:
        super().__init__(controller)
        self._ports: list[str] | None = None
        self._shown: object = None
        self.port = Picker(
            "MIDI port", 170, lambda port: controller.attempt(lambda: self._shelf.choose(midi_port=port))
        )
        self.channel = Picker("MIDI channel", 130, lambda channel: self._change(channel=channel))
        self.search = button("Find ports", self._find_ports, "small")
        self.add = button("Add a controller", self._add, "small", "A MIDI controller that always follows your arm")
        self._problem = label(role="muted", wrap=True)
        self._rows = column(spacing=4)
        ports = row(self.port, self.channel, self.search, STRETCH)
        self._lay_out("MIDI", ports, self._problem, self._rows, row(self.add, STRETCH))
        controller.started.connect(self._look_again)

    def show_set(self, actions: ActionSet) -> None:
        if actions.uses_midi and self._ports is None:
            self._find_ports()
        port = self._shelf.choices.midi_port
        self.port.offer({name: name or "New port: myolive" for name in ["", *(self._ports or ()), port]}, port)
        channels = {number: f"Channel {number}" for number in range(1, CHANNELS + 1)}
        self.channel.offer({None: "Usual channel", **channels}, actions.channel)
        self._problem.setVisible(bool(self._problem.text()))
        model = self._controller.session.model
        outputs = tuple(model.proportional.ranges) if model and model.proportional else ()
        if (actions.controllers, outputs) != self._shown:
            self._shown = actions.controllers, outputs
            clear(self._rows)
            for one in actions.controllers:
                self._rows.addWidget(self._row_for(one, outputs))

    def _row_for(self, one: Controller, outputs: tuple[str, ...]) -> QtWidgets.QWidget:
        number = Picker("Controller", 130, lambda number: self._replace(one, one._replace(number=number)))
        taken = {other.number for other in self._shelf.actions.controllers if other != one}
        number.offer({free: words for free, words in CONTROLLER_WORDS.items() if free not in taken}, one.number)
        follows = Picker("Follows", 170, lambda what: self._replace(one, Controller(one.number, *what)))
        senses = {(sense, False): f"follows {words}" for sense, words in SENSE_WORDS.items()}
        named = {(name, True): f"follows {shortened(name)}" for name in (*outputs, *[one.follows] * one.is_output)}
        follows.offer(senses | named, (one.follows, one.is_output))
        widget = QtWidgets.QWidget()
        widget.setLayout(row(number, follows, button("Remove", lambda: self._replace(one, None), "small"), STRETCH))
        return widget

    def _add(self) -> None:
        controllers = self._shelf.actions.controllers
        taken = {one.number for one in controllers}
        if free := [number for number in (1, 74, *range(16, 32)) if number not in taken]:
            self._change(controllers=(*controllers, Controller(free[0], "pitch")))

    def _replace(self, old: Controller, new: Controller | None) -> None:
        changed = (new if one == old else one for one in self._shelf.actions.controllers)
        self._change(controllers=tuple(filter(None, changed)))

    def _look_again(self) -> None:
        """A port that has opened shows that the trouble is over."""
        if self._problem.text() and (runner := self._controller.runner) and runner.outputs.midi_port:
            self._find_ports()

    def _find_ports(self) -> None:
        def show(ports: list[str], problem: str) -> None:
            self._ports = ports
            self._problem.setText(problem)
            self.show_set(self._shelf.actions)

        self._ports = self._ports or []
        self._controller.worker.run(midi_ports, lambda ports: show(ports, ""), lambda problem: show([], problem))
