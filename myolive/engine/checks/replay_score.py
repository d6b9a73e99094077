"""How the gestures that a replay really gave compare with its labels."""

import threading
from collections import Counter, deque

from myolive.acquisition.replay import ReplaySource
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Event, Message, Status
from myolive.recognition.live.decision import Decision, GestureEvent
from myolive.recognition.scoring.events import score_events
from myolive.recognition.scoring.prompts import labelled_cues
from myolive.recording import REST

_MOST_STARTS = 200_000
_MISTAKES = {"extra": "gave an extra event", "wrong": "gave the wrong one", "missed": "gave none"}


class ReplayScore:
    """Follows an engine from before its replays start."""

    kinds, patient = (Event,), True
    status = Status()

    def __init__(self, engine: Engine) -> None:
        self.closed, self._engine = False, engine
        self._starts: deque[Event] = deque(maxlen=_MOST_STARTS)
        engine.attach(self)

    def sentence(self) -> str:
        """For what was played since the last seek or loop; "" if that has no labelled gesture that the model knows."""
        replay, known = self._engine.source, self._engine.status.gestures
        if not isinstance(replay, ReplaySource) or (labels := replay.recording.labels) is None:
            return ""
        delivered, first = replay.last_jump
        last = first + self._engine.meter.received - delivered
        starts = [
            GestureEvent("start", str(event.gesture), first + event.sample - delivered, 0, 0)
            for event in self._starts.copy()
            if event.sample > delivered
        ]
        answers, unasked = score_events(
            [Decision(0, REST, {}, tuple(starts), None, 0, 0, (), {})], labelled_cues(replay.recording)
        )
        played = [answer for answer in answers if first <= answer.cue.start and answer.cue.stop <= last]
        verdicts = Counter[str](answer.verdict for answer in played if answer.cue.gesture in known)
        if not (total := verdicts.total()):
            return ""
        false = sum(labels[start.sample - 1] == REST for start in unasked)
        parts = [
            f"{verdicts['clean']} of {total} labelled gestures gave just the right event",
            *(f"{verdicts[verdict]} {words}" for verdict, words in _MISTAKES.items() if verdicts[verdict]),
        ]
        unknown = f" The model does not know {len(played) - total} of the labelled gestures." * (len(played) > total)
        return f"{', '.join(parts)}; {false} started during rest.{unknown}"

    def put(self, message: Message) -> None:
        if isinstance(message, Event) and message.type == "start" and isinstance(self._engine.source, ReplaySource):
            self._starts.append(message)
        elif isinstance(message, Event) and message.status and not message.status.format:
            self._starts.clear()

    def wait_for_room(self, stop: threading.Event) -> None:
        """It always has room."""

    def close(self) -> None:
        self.closed = True
