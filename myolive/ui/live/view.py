"""The live view: lays out the parts, and hands each the engine's messages."""

import time

from pyqtgraph.Qt import QtGui, QtWidgets

from myolive.acquisition.source import Gap, StreamFormat
from myolive.engine.live.messages import Event, Frames, Message, NearMiss, Status, Step
from myolive.recording import REST
from myolive.ui.dialogs.ignore import IgnoreDialog
from myolive.ui.live.contact import Contact
from myolive.ui.live.event_log import EventLog
from myolive.ui.live.gesture import GesturePicture, Probabilities, agreeing_with
from myolive.ui.live.orientation import OrientationCard
from myolive.ui.live.outputs import Outputs
from myolive.ui.live.replay_bar import ReplayBar
from myolive.ui.live.signals import Signals
from myolive.ui.live.simulator_keys import SimulatorKeys
from myolive.ui.live.tape import Tape
from myolive.ui.live.tuning import Tuning
from myolive.ui.live.why import WhyLine
from myolive.ui.parts import theme
from myolive.ui.parts.widgets import Meter, button, card, column, label, row, set_role, tooltip
from myolive.ui.state.history import History
from myolive.ui.state.session import Session

_SLOW_SECONDS = 0.095  # the parts beside the traces follow the decisions, ten a second
_CHECK_SECONDS = 0.7
_LINGER_SECONDS = 0.7  # a brief gesture is over before the eye finds it
_PLACEHOLDERS = {
    "connecting": "Connecting…",
    **dict.fromkeys(("failed", "stopped"), "No signal. Choose a source above."),
}


class LiveView(QtWidgets.QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._watching = False
        self._messages = session.engine.subscribe(Event, NearMiss)
        self._status, self._dropped = self._messages.status, 0
        self._step: Step | None = None
        self._last_start: tuple[Event, float] | None = None
        self._since_slow = self._since_check = 0.0

        self.signals, self.contact = Signals(session.preferences), Contact()
        self.plot, self.pods = self.signals.plot, self.contact.pods
        self.log, self.outputs, self.tuning = EventLog(), Outputs(), Tuning(session)
        self.picture, self.strength, self.probabilities = GesturePicture(), Meter("Strength"), Probabilities()
        self.keys, self.replay = SimulatorKeys(), ReplayBar(session)
        self.arm = OrientationCard(session)
        self.why = WhyLine()
        self.caption = label("Gesture", "caption")
        self.lock = button("", self._work_lock, "small")
        self.lock.hide()
        self.wrong = button("That was wrong…", tip="Say what you meant by the last gesture, and it learns (Ctrl+M)")
        tip = "Teach it that what you are doing now is no gesture (Ctrl+I)"
        self.ignore = button("Ignore…", lambda: IgnoreDialog(self, session).open(), tip=tip)
        self._lay_out()
        self._begin(None)

    @property
    def history(self) -> History:
        return self.tape.history

    @property
    def held_back(self) -> NearMiss | None:
        """The movement that the view says was not recognised."""
        return miss if (miss := self.why.miss) and miss.reason != "locked" else None

    def _lay_out(self) -> None:
        events = card(label("Events", "caption"), (self.log, 1), spacing=4, margin=10)
        self._below = QtWidgets.QWidget()
        self._below.setLayout(row((self.contact, 2), (self.arm, 2), (events, 4), self.tuning))
        self._below.setMaximumHeight(200)
        self.contact.setMinimumWidth(140)
        self.caption.setMinimumSize(1, 22)
        gesture = card(
            row((self.caption, 1), self.lock),
            (self.picture, 1),
            self.why,
            row(label("Strength", "muted"), (self.strength, 1)),
            row((self.wrong, 1), self.ignore, spacing=4),
            spacing=4,
            margin=10,
        )
        classes = card(label("Probabilities", "caption"), (self.probabilities, 1), spacing=4, margin=10)
        self._side = QtWidgets.QWidget()
        self._side.setLayout(column((gesture, 5), (classes, 3), (self.outputs, 2)))
        self.setLayout(row((column((self.signals, 2), self.keys, self.replay, (self._below, 1)), 1), self._side))

    def resizeEvent(self, event: QtGui.QResizeEvent) -> None:
        self._side.setFixedWidth(min(300, max(250, self.width() // 4)))

    def refresh(self) -> None:
        """What changes seldom."""
        session = self._session
        status = session.engine.status
        self.signals.caption.setText(session.titled("Muscle signals"))
        self.caption.setText(session.titled("Gesture"))
        self.lock.setVisible(status.lock is not None)
        if status.lock:
            self.lock.setText("Locked" if status.locked else "Unlocked")
            self.lock.setToolTip(tooltip(f"Make {status.lock.gesture} to unlock, or click here (Ctrl+L)"))
            set_role(self.lock, "locked" if status.locked else "small")
        teachable = session.model is not None and not (session.calibrating or session.ignoring)
        self.wrong.setEnabled(teachable)
        self.ignore.setEnabled(teachable and status.state == "streaming")
        self.tuning.refresh()

    def watch(self, watching: bool) -> None:
        """While nobody can see the view it follows only the events, for its log."""
        if watching != self._watching:
            before, self._watching = self._messages, watching
            self._messages = self._session.engine.subscribe(Event, NearMiss, *((Frames, Step, Gap) if watching else ()))
            before.close()
            for message in before.drain():
                self._take(message)
            self._dropped, self._step = 0, None

    def tick(self, elapsed: float) -> None:
        """One frame. It runs while another screen is showing too, so that the log and traces stay whole."""
        messages = self._messages.drain()
        if self._messages.dropped != self._dropped:
            self._dropped = self._messages.dropped
            self._catch_up(messages)
        else:
            for message in messages:
                self._take(message)
        if not self._watching:
            return
        self.plot.advance(elapsed)
        self.arm.tick(elapsed)
        self._since_slow += elapsed
        self._since_check += elapsed
        if self._since_slow >= _SLOW_SECONDS:
            self._since_slow = 0
            self._show_decision()
        elif self._since_check >= _CHECK_SECONDS:
            self._since_check = 0
            if self.history.rescale():
                self.plot.rescaled()
            self.contact.check(self._status.state == "streaming")

    def take_key(self, event: QtGui.QKeyEvent, down: bool) -> bool:
        return self.keys.take_key(event, down) or (down and self.replay.take_key(event))

    def _work_lock(self) -> None:
        engine = self._session.engine
        if engine.status.locked:
            engine.lock.open(hold=True)
        else:
            engine.lock.shut()

    def _catch_up(self, messages: list[Message]) -> None:
        """After a stall so long that messages were lost, go on from the present."""
        status = self._session.engine.status
        self._take_status(status)
        self._begin(status.format)
        for event in (message for message in messages if isinstance(message, Event)):
            self.log.add(event, status.brief)

    def _begin(self, stream: StreamFormat | None) -> None:
        self.tape = Tape(stream or StreamFormat(""), self._session.replay if stream else None)
        self.why.take(None)
        self.plot.begin(self.tape)
        self.contact.begin(self.history.stream)

    def _take(self, message: Message) -> None:
        if isinstance(message, Frames):
            # Others are from the source before the one that `_catch_up` found.
            if message.emg.shape[1] == self.history.stream.channels:
                self.tape.add(message)
                self.contact.add(message.emg)
        elif isinstance(message, Step):
            self._step = message
            self.outputs.add(message.time, message.decision.outputs)
        elif isinstance(message, Event):
            self._take_event(message)
        elif isinstance(message, NearMiss):
            self.why.take(message)
            self.arm.show_motion(message.gesture, message.time)
            if message.reason != "locked":  # whose start has a line already
                self.log.add_miss(message)
        elif isinstance(message, Gap) and message.jump:
            self.tape.follow_jump()
            self._step = None

    def _take_event(self, event: Event) -> None:
        self.log.add(event, self._status.brief)
        if event.status:
            return self._take_status(event.status)
        seconds = self.tape.seconds_at(event.sample)
        if event.type == "start":
            self._last_start = event, time.monotonic()
            self.why.take(None)
            self.tape.start_gesture(event.gesture or "", seconds)
            self.arm.show_motion(event.gesture or "", event.time)
        else:
            self.tape.end_gesture(seconds)
        self.plot.redraw(seconds)

    def _take_status(self, status: Status) -> None:
        if status.format != self._status.format:
            self._begin(status.format)
        if status.state != "streaming" or status.gestures != self._status.gestures:
            self._step = None
        if (status.lock, status.locked) != (self._status.lock, self._status.locked):
            self.refresh()
        self._status = status
        self.plot.set_placeholder(_PLACEHOLDERS.get(status.state, ""))
        self.keys.attach(
            self._session.simulator if status.format else None, status.gestures, status.brief, status.arm_motions
        )

    def _show_decision(self) -> None:
        gestures, recognizer = self._status.gestures, self._session.engine.recognizer
        self.pods.show_activity(self.history.activity() * (self._status.state == "streaming"))
        self.why.refresh(self._status.needs_touch_up)
        self.wrong.setText("That was a…" if self.held_back else "That was wrong…")
        if self._step is None or recognizer is None:
            self.picture.show_gesture(None)
            self.strength.show_share(0)
            self.probabilities.show_probabilities(dict.fromkeys((REST, *gestures) if gestures else (), 0))
            self.pods.show_rotation(None)
            self.replay.refresh(None)
            return
        decision = self._step.decision
        gesture, strength = decision.gesture, decision.strength
        if gesture is None and self._last_start and time.monotonic() - self._last_start[1] < _LINGER_SECONDS:
            gesture, strength = self._last_start[0].gesture, self._last_start[0].strength or 0
        colour = theme.gesture_colour(gesture)
        self.picture.show_gesture(gesture or REST, colour, faint=gesture is None)
        self.strength.show_share(strength, colour)
        start = self._last_start[0] if self._last_start and self._last_start[0].gesture == gesture else None
        self.probabilities.show_probabilities(agreeing_with(start, decision.probabilities))
        self.pods.show_rotation(decision.rotation, recognizer.mirrored)
        self.replay.refresh(gesture or REST)
        if proportional := recognizer.model.proportional:
            self.outputs.refresh(proportional.ranges)
