"""Teaching the running model from what just happened: that was wrong, I meant X."""

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from myolive.acquisition.source import Gap
from myolive.calibration.correction import Attempt, find_attempt
from myolive.calibration.plan import check_gesture
from myolive.calibration.saving import placed
from myolive.calibration.takes import recording_from
from myolive.engine.core import Engine
from myolive.engine.messages import Event, Frames, Message, Step
from myolive.errors import InputError
from myolive.recognition.live.recognizer import Recognizer
from myolive.recording import REST, Span
from myolive.storage.profiles.index import Entry, Session
from myolive.storage.profiles.profile import Profile

_MEMORY_SECONDS = 20
# Enough for that long even if frames come one at a time.
_MEMORY_MESSAGES = 4400


class _Lesson(NamedTuple):
    recognizer: Recognizer
    meant: str
    profile: Profile | None = None
    session: Session | None = None


class Teacher:
    """`teach` and `undo` work on another thread; each future gives a sentence to show, or raises a MyoliveError."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        # A full subscription drops its oldest message, so it holds the recent past with no thread reading it.
        self._messages = engine.subscribe(Frames, Gap, Step, Event, capacity=_MEMORY_MESSAGES)
        self._recent: deque[Message] = deque(maxlen=_MEMORY_MESSAGES)
        self._lessons: list[_Lesson] = []
        self._worker = ThreadPoolExecutor(1, "myolive-teaching")

    @property
    def can_undo(self) -> bool:
        return any(lesson.recognizer is self._engine.recognizer for lesson in self._lessons[-1:])

    def last_attempt(self) -> Attempt | None:
        """The latest gesture, recognised or missed. Call it as soon as the user objects."""
        self._recent.extend(self._messages.drain())
        stream = self._engine.status.format
        messages = list(self._recent)
        for at in reversed(range(len(messages))):
            message = messages[at]
            if isinstance(message, Event) and message.status and message.status.format is None:
                messages = messages[at:]  # a new source counts its frames afresh
                break
        frames = [message for message in messages if isinstance(message, Frames)]
        if not (stream and frames):
            return None
        emg = np.vstack([message.emg for message in frames])[-round(_MEMORY_SECONDS * stream.rate) :]
        first, sample = frames[-1].sample - len(emg), 0
        gaps: dict[int, int] = {}
        events: list[Span] = []
        decisions = {m.sample - first: m.decision for m in messages if isinstance(m, Step)}
        for message in messages:
            if isinstance(message, Frames):
                sample = message.sample
            elif isinstance(message, Gap):
                gaps[sample - first] = message.lost
            elif isinstance(message, Event) and message.type == "start":
                events.append(Span(str(message.gesture), message.sample - first, len(emg)))
            elif isinstance(message, Event) and message.type == "end" and events:
                events[-1] = events[-1]._replace(stop=message.sample - first)
        return find_attempt(recording_from(stream, emg, None, gaps), events, decisions)

    def teach(self, attempt: Attempt, meant: str, profile: Profile | None = None) -> Future[str]:
        """`meant` is a gesture, a new name or rest. Give the profile that the running model came from, to keep it."""
        return self._worker.submit(self._teach, attempt, meant, profile)

    def undo(self) -> Future[str]:
        return self._worker.submit(self._undo)

    def close(self) -> None:
        """Waits for a lesson that is being saved."""
        self._messages.close()
        self._worker.shutdown()

    def _teach(self, attempt: Attempt, meant: str, profile: Profile | None) -> str:
        with self._engine.adjusting() as recognizer:
            known = {name.casefold(): name for name in recognizer.model.gestures}
            if meant not in recognizer.model.gestures:
                meant = known.get(check_gesture(meant).casefold(), check_gesture(meant))
            recording = attempt.labelled(meant)
            if attempt.before:
                recognizer.place(attempt.before.rotation, attempt.before.mirrored)
            recognizer.learn([recording])
            model, session = recognizer.model, placed(Session("correction", (meant,), 1), recognizer)
        if not self.can_undo:
            self._lessons.clear()
        self._lessons.append(_Lesson(recognizer, meant))
        learned = "Learned to ignore that movement" if meant == REST else f"Learned that as {meant}"
        if profile is None or (recording.simulated and not profile.simulated):
            return f"{learned}, until the model is next loaded."
        session = replace(session, entries=(Entry(meant, 0, "good", profile.store_recording(recording, meant)),))
        profile.save_model(model, lambda index: replace(index, sessions=(*index.sessions, session)))
        self._lessons[-1] = _Lesson(recognizer, meant, profile, session)
        return f"{learned}, and kept it in {profile.name}."

    def _undo(self) -> str:
        with self._engine.adjusting() as recognizer:
            if not (self.can_undo and recognizer.undo()):
                self._lessons.clear()
                raise InputError("There is no correction to undo; only those made to the running model can be.")
            model = recognizer.model
        lesson = self._lessons.pop()
        if lesson.profile:
            lesson.profile.save_model(
                model, lambda index: replace(index, sessions=tuple(s for s in index.sessions if s != lesson.session))
            )
        return f"Took back the correction to {lesson.meant}."
