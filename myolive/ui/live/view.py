"""The live view: lays out the parts, and hands each the engine's messages."""

from collections import deque

import numpy as np
from pyqtgraph.Qt import QtWidgets

from myolive.acquisition.source import StreamFormat
from myolive.engine.messages import Event, Frames, Status, Step
from myolive.quality.contact import check_contact
from myolive.recording import REST
from myolive.ui import theme
from myolive.ui.history import History
from myolive.ui.live.event_log import EventLog
from myolive.ui.live.gesture import GesturePicture, Probabilities
from myolive.ui.live.outputs import Outputs
from myolive.ui.live.responsiveness import Tuning
from myolive.ui.live.simulator_keys import SimulatorKeys
from myolive.ui.live.traces import Traces
from myolive.ui.pods import PodRing
from myolive.ui.session import Session
from myolive.ui.widgets import STRETCH, Choice, Meter, button, card, column, label, row, tooltip

_SLOW_SECONDS = 0.095  # the parts beside the traces follow the decisions, ten a second
_CHECK_SECONDS = 0.7
_CONTACT_SECONDS = 2
_CONTACT_CHECKS = 3  # one check alone names a healthy pod now and then
_PLACEHOLDERS = {
    "connecting": "Connecting…",
    **dict.fromkeys(("failed", "stopped"), "No signal. Choose a source above."),
}


class LiveView(QtWidgets.QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._messages = session.engine.subscribe(Event, Frames, Step)
        self._status, self._dropped = self._messages.status, 0
        self._step: Step | None = None
        self._since_slow = self._since_check = 0.0
        self._recent: deque[np.ndarray] = deque()
        self._recent_frames = 0
        self._faults: deque[set[tuple[int, str]]] = deque(maxlen=_CONTACT_CHECKS)

        self.traces, self.pods, self.log, self.outputs = Traces(), PodRing(), EventLog(), Outputs()
        self.picture, self.strength, self.probabilities = GesturePicture(), Meter("Strength"), Probabilities()
        self.keys, self.tuning = SimulatorKeys(), Tuning(session)
        self.contact = label(role="muted", centred=True, wrap=True)
        self.wrong = button("That was wrong…")
        self.display = Choice({"raw": "Raw", "smoothed": "Smoothed"})
        self.display.chosen.connect(lambda key: self.show_smoothed(key == "smoothed"))
        self.show_smoothed(session.preferences.smoothed)
        self._lay_out()
        self._begin(StreamFormat(""))

    def _lay_out(self) -> None:
        signals = card(row(label("Muscle signals", "caption"), STRETCH, self.display), (self.traces, 1))
        pods = card(label("Armband", "caption"), (self.pods, 1), self.contact, spacing=2)
        pods.setFixedWidth(200)
        events = card(label("Events", "caption"), (self.log, 1))
        for panel in (pods, events, self.outputs, self.tuning):
            panel.setFixedHeight(206)
        below = row(pods, (events, 1), (self.outputs, 1), self.tuning)
        gesture = card(
            label("Gesture", "caption"),
            (self.picture, 1),
            row(label("Strength", "muted"), (self.strength, 1)),
            4,
            self.wrong,
        )
        classes = card(label("Probabilities", "caption"), (self.probabilities, 1))
        for panel in (gesture, classes):
            panel.setFixedWidth(300)
        self.setLayout(row((column((signals, 1), self.keys, below), 1), column((gesture, 4), (classes, 3))))

    def show_smoothed(self, smoothed: bool) -> None:
        self._session.preferences.smoothed = smoothed
        self.display.show_choice("smoothed" if smoothed else "raw")
        self.traces.plot.set_smoothed(smoothed)

    def tick(self, elapsed: float) -> None:
        """One frame. It runs while another screen is showing too, so that the log and traces stay whole."""
        messages = self._messages.drain()
        if self._messages.dropped != self._dropped:
            self._dropped = self._messages.dropped
            messages = self._catch_up(messages)
        for message in messages:
            if isinstance(message, Frames):
                self._take_frames(message)
            elif isinstance(message, Step):
                self._step = message
                self.outputs.add(message.time, message.decision.outputs)
            elif isinstance(message, Event):
                self._take_event(message)
        self.traces.plot.advance(elapsed)
        self._since_slow += elapsed
        self._since_check += elapsed
        if self._since_slow >= _SLOW_SECONDS:
            self._since_slow = 0
            self._show_decision()
        elif self._since_check >= _CHECK_SECONDS:
            self._since_check = 0
            self._check_signal()

    def _catch_up(self, messages: list) -> list:
        """After a stall so long that messages were lost, go on from the present."""
        status = self._session.engine.status
        self._take_status(status)
        self._begin(status.format or StreamFormat(""))
        for event in (message for message in messages if isinstance(message, Event)):
            self.log.add(event, theme.gesture_colour(event.gesture, status.gestures))
        return []

    def _begin(self, stream: StreamFormat) -> None:
        self.history = History(stream)
        self.traces.begin(self.history)
        self._recent.clear()
        self._recent_frames = 0
        self._faults.clear()

    def _take_frames(self, frames: Frames) -> None:
        stream = self.history.stream
        if frames.emg.shape[1] != stream.channels:
            return  # from the source before the one that `_catch_up` found
        self.history.add(frames.emg, frames.sample)
        self._recent.append(frames.emg)
        self._recent_frames += len(frames.emg)
        while self._recent_frames - len(self._recent[0]) >= _CONTACT_SECONDS * stream.rate:
            self._recent_frames -= len(self._recent.popleft())

    def _take_event(self, event: Event) -> None:
        colour = theme.gesture_colour(event.gesture, self._status.gestures)
        seconds = event.sample / self.history.stream.rate
        self.log.add(event, colour)
        if event.status:
            self._take_status(event.status)
        elif event.type == "start":
            self.traces.plot.start_gesture(event.gesture or "", colour, seconds)
        else:
            self.traces.plot.end_gesture(seconds)

    def _take_status(self, status: Status) -> None:
        if status.format != self._status.format:
            self._begin(status.format or StreamFormat(""))
        if status.state != "streaming" or status.gestures != self._status.gestures:
            self._step = None
        self._status = status
        self.traces.plot.set_placeholder(_PLACEHOLDERS.get(status.state, ""))
        self.keys.attach(self._session.simulator if status.format else None, status.gestures)

    def _show_decision(self) -> None:
        gestures, recognizer = self._status.gestures, self._session.engine.recognizer
        streaming = self._status.state == "streaming"
        self.pods.show_activity(self.history.activity() * streaming)
        if self._step is None or recognizer is None:
            self.picture.show_gesture(None)
            self.strength.show_share(0)
            self.probabilities.show_probabilities(dict.fromkeys((REST, *gestures) if gestures else (), 0), gestures)
            self.pods.show_rotation(None)
            return
        decision = self._step.decision
        colour = theme.gesture_colour(decision.gesture, gestures)
        self.picture.show_gesture(decision.gesture or REST, colour, faint=decision.gesture is None)
        self.strength.show_share(decision.strength, colour)
        self.probabilities.show_probabilities(decision.probabilities, gestures)
        self.pods.show_rotation(decision.rotation, recognizer.mirrored)
        if proportional := recognizer.model.proportional:
            self.outputs.refresh(proportional.ranges)

    def _check_signal(self) -> None:
        if self.history.rescale():
            self.traces.plot.redraw()
        stream = self.history.stream
        if not self._recent or self._status.state != "streaming":
            self._faults.clear()
            self.pods.show_faults(())
            self.contact.setText("No signal")
            return
        found = check_contact(np.concatenate(self._recent), stream.rate, rectified=stream.rectified)
        self._faults.append({(fault.channel, fault.kind) for fault in found})
        lasting = [f for f in found if sum((f.channel, f.kind) in seen for seen in self._faults) == _CONTACT_CHECKS]
        kinds = {fault.channel: fault.kind for fault in lasting}
        self.pods.show_faults([kinds.get(pod, "") for pod in range(stream.channels)])
        words = [f"Pod {pod + 1} is {kind}" for pod, kind in kinds.items()]
        self.contact.setText(f"{len(words)} pods need a look" if len(words) > 1 else "".join(words) or "Good contact")
        self.contact.setToolTip(tooltip(" ".join(fault.message for fault in lasting)))
