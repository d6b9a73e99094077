"""The thread that carries one engine's events through a performer to the back ends."""

import threading
from collections.abc import Callable

from myolive.actions.backends.outputs import Outputs
from myolive.actions.orders import Order
from myolive.actions.performing.performer import Performer
from myolive.actions.sets.action_set import Action, ActionSet, Binding
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Event, Message, Orientation, Step

_BEHIND = "The actions fell too far behind and were stopped; switch them on again."


class Runner:
    """Opens the back ends, raising what the user can mend. It sends nothing before `start`, and needs a `stop`.

    The callbacks come from other threads. While `suspended` is true, nothing is sent and nothing stays down.
    `sent` hears of each gesture that was acted on, and `ended` of why it stopped, unless it was asked to.
    """

    def __init__(
        self,
        engine: Engine,
        actions: ActionSet,
        midi_port: str = "",
        channel: int = 1,
        *,
        suspended: Callable[[], bool] = lambda: False,
        sent: Callable[[str, Binding], object] = lambda gesture, binding: None,
        ended: Callable[[str], object] = lambda why: None,
    ) -> None:
        self.actions, self._engine = actions, engine
        self._suspended, self._sent, self._ended = suspended, sent, ended
        self._performer = Performer(actions, channel)
        self._halted, self._why = False, ""
        self._frame_of_reference: object = None
        self._stopping = threading.Lock()
        self._is_started = False
        self.thread = threading.Thread(target=self._run, name="myolive-actions", daemon=True)
        self.outputs = Outputs(actions, midi_port, self._fail)

    def start(self) -> None:
        kinds = Event, Step, *[Orientation] * self.actions.uses_orientation
        with self._stopping:
            self._messages = self._engine.subscribe(*kinds, overflow="close")
            self._status, self._is_started = self._messages.status, True
            if self._halted:
                self._messages.close()
            self.thread.start()

    def stop(self, at_once: bool = True) -> None:
        """Let go of everything, at once or after acting on what is waiting. The thread ends when that is done."""
        with self._stopping:
            self._halted |= at_once
            if self._is_started:
                self._messages.close()

    def _fail(self, why: str) -> None:
        self._why = why
        self.stop()

    def _run(self) -> None:
        try:
            for message in self._messages:
                if self._halted:
                    break
                self._take(message)
        except Exception as error:
            self._why = f"The actions stopped because something went wrong ({error!r}); please report it."
        finally:
            self._messages.close()
            self.outputs.close()
        if why := _BEHIND if self._messages.overflowed else self._why:
            self._ended(why)

    def _take(self, message: Message) -> None:
        performer = self._performer
        if isinstance(message, Event) and message.status:
            self._status = message.status
        if self._status.locked or self._status.state != "streaming" or self._suspended():
            performer.lose_track()
            performer.end()
            self.outputs.let_go()
        elif isinstance(message, Event) and message.type == "start":
            self._start(message)
        else:
            self.outputs.send(self._orders_for(message))

    def _start(self, event: Event) -> None:
        if event.withheld or not event.gesture:
            return
        self.outputs.send(self._performer.start(event.gesture, event.strength or 0, event.time))
        binding = self.actions.binding(event.gesture)
        if binding.action == Action("do", "recentre"):
            self._engine.orienter.recentre()
        if any(binding):
            self._sent(event.gesture, binding)

    def _orders_for(self, message: Message) -> list[Order]:
        performer = self._performer
        if isinstance(message, Step):
            if performer.is_pointing:
                self._engine.lock.use()
            if (recognizer := self._engine.recognizer) and recognizer.model.proportional:
                performer.output_ranges = recognizer.model.proportional.ranges
            return performer.decide(message.decision.strength, message.decision.outputs, message.time)
        if isinstance(message, Orientation):
            if (reference := (message.centrings, message.x_direction)) != self._frame_of_reference:
                self._frame_of_reference = reference
                performer.lose_track()
            return performer.orient(message.roll, message.pitch, message.yaw)
        return performer.end() if isinstance(message, Event) and message.type == "end" else []
