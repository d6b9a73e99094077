"""Teaching the running model: "that was wrong, I meant X", and "ignore what I am doing now"."""

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from myolive.acquisition.source import Gap
from myolive.calibration.correction import Attempt, find_attempt, with_arm_motion
from myolive.calibration.fitting import in_place_of
from myolive.calibration.methods import Method
from myolive.calibration.plan import check_gesture, usual_brief, usual_motions
from myolive.calibration.retraining import load_or_rebuild, rebuilt
from myolive.calibration.saving import placed
from myolive.calibration.takes import recording_from
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Event, Frames, Message, NearMiss, Step, motion_in
from myolive.engine.teaching.advice import advice_on
from myolive.engine.teaching.ignoring import IGNORE_SECONDS, MAX_IGNORE_SECONDS, MIN_IGNORE_SECONDS, Ignoring
from myolive.errors import InputError
from myolive.recognition.features.placement import Placement
from myolive.recognition.live.recognizer import Recognizer
from myolive.recognition.model.model import Model
from myolive.recording import REST, Recording, Span
from myolive.storage.profiles.index import Entry, Index, Session
from myolive.storage.profiles.profile import Profile, create_profile

_MEMORY_SECONDS = 20
# Enough for that long even if frames come one at a time.
_MEMORY_MESSAGES = 4400
# A movement that was held back is reported when it is over. It is looked for from this long before.
_MISS_SECONDS = 0.8


class _Lesson(NamedTuple):
    recognizer: Recognizer
    profile: Profile | None
    session: Session
    recording: Recording
    before: Model


class Teacher:
    """Lessons are learned on another thread; each future gives a sentence to show, or raises a MyoliveError.

    Give the profile that the running model came from, to keep a lesson. If that profile has been saved by someone
    else since, its newer model is loaded first, and learns the lesson.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        # A full subscription drops its oldest message, so it holds the recent past with no thread reading it.
        self._messages = engine.subscribe(Frames, Gap, Step, Event, capacity=_MEMORY_MESSAGES, patient=True)
        self._recent: deque[Message] = deque(maxlen=_MEMORY_MESSAGES)
        self._lessons: list[_Lesson] = []
        self._ignoring: Ignoring | None = None
        self._worker = ThreadPoolExecutor(1, "myolive-teaching")

    @property
    def can_undo(self) -> bool:
        return any(lesson.recognizer is self._engine.recognizer for lesson in self._lessons[-1:])

    @property
    def ignoring(self) -> Ignoring | None:
        """The one under way."""
        return self._ignoring if self._ignoring and not self._ignoring.outcome.done() else None

    def last_attempt(self, miss: NearMiss | None = None) -> Attempt | None:
        """The latest gesture, recognised or missed, or the movement of a `miss`. Call it when the user objects."""
        self._recent.extend(self._messages.drain())
        stream = self._engine.status.format
        messages = list(self._recent)
        for at in reversed(range(len(messages))):
            message = messages[at]
            if isinstance(message, Event) and message.status and message.status.format is None:
                messages = messages[at:]  # a new source counts its frames afresh
                break
        if miss and stream:
            until = miss.sample + stream.rate / 2
            messages = list(takewhile(lambda message: getattr(message, "sample", 0) <= until, messages))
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
        model = recognizer.model if (recognizer := self._engine.recognizer) else None
        if miss:
            events.append(
                Span(miss.gesture, miss.sample - first - round(_MISS_SECONDS * stream.rate), miss.sample - first)
            )
        recent = replace(recording_from(stream, emg, None, gaps), motion=motion_in(frames, len(emg)))
        attempt = find_attempt(recent, events, decisions, usual_brief(model) if model else ())
        attempt = with_arm_motion(attempt, recent, events, decisions, model.arm_motions if model else ())
        return attempt._replace(heard=None) if attempt and miss else attempt

    def teach(self, attempt: Attempt, meant: str, profile: Profile | None = None) -> Future[str]:
        """`meant` is a gesture, a new name or rest."""
        return self._worker.submit(self._teach, attempt, meant, profile)

    def ignore(self, seconds: float = IGNORE_SECONDS, profile: Profile | None = None) -> Ignoring:
        """Learn the next `seconds` as movement that is no gesture."""
        if not MIN_IGNORE_SECONDS <= seconds <= MAX_IGNORE_SECONDS:
            raise InputError(f"{seconds:g} seconds cannot be used; give {MIN_IGNORE_SECONDS} to {MAX_IGNORE_SECONDS}.")
        if self.ignoring:
            raise InputError("myolive is already learning what to ignore; finish or cancel that first.")
        recognizer = self._recognizer()
        # Movement that is taken for gestures can pass for a turned band, so the position is the one before it.
        where = Placement(recognizer.rotation, recognizer.mirrored)

        def learn(recording: Recording) -> str:
            if self._engine.recognizer is not recognizer:
                raise InputError("The model was changed meanwhile, so nothing was learned; try again.")
            return self._learn(recording, REST, f"to ignore those {recording.seconds:.0f} seconds", where, profile)

        self._ignoring = Ignoring(self._engine, seconds, lambda recording: self._worker.submit(learn, recording))
        return self._ignoring

    def undo(self) -> Future[str]:
        return self._worker.submit(self._undo)

    def keep_as(self, name: str) -> Future[Profile]:
        """Make a profile of the running model, which has none, and of the lessons that it has learned."""
        return self._worker.submit(self._keep_as, name)

    def close(self) -> None:
        """Waits for a lesson that is being saved."""
        if ignoring := self.ignoring:
            ignoring.cancel()
            ignoring.outcome.exception()
        self._messages.close()
        self._worker.shutdown()

    def _recognizer(self) -> Recognizer:
        with self._engine.adjusting() as recognizer:
            return recognizer

    def _teach(self, attempt: Attempt, meant: str, profile: Profile | None) -> str:
        gestures = (*self._recognizer().model.gestures, *(profile.gestures if profile else ()))
        if meant not in gestures:
            meant = check_gesture(meant)
            meant = next((name for name in gestures if name.casefold() == meant.casefold()), meant)
        if meant in usual_motions(self._recognizer().model):
            attempt = attempt.as_arm_motion(meant)
        where = attempt.before and Placement(attempt.before.rotation, attempt.before.mirrored)
        what = "to ignore that movement" if meant == REST else f"that as {meant}"
        return self._learn(attempt.labelled(meant), meant, what, where, profile)

    def _learn(
        self, recording: Recording, meant: str, what: str, where: Placement | None, profile: Profile | None
    ) -> str:
        if profile and recording.simulated and not profile.simulated:
            profile = None
        with profile.held() if profile else nullcontext():
            news = self._catch_up(profile) if profile else ""
            with self._engine.adjusting() as recognizer:
                before = recognizer.model
                if where and not news:
                    recognizer.place(*where)
                recognizer.learn([recording], arm_motions=dict.fromkeys(usual_motions(before) & {meant}, True))
                model = recognizer.model
            brief = usual_brief(profile if profile and meant in before.gestures else model) & {meant}
            motions = (meant,) if meant in model.arm_motions else ()
            session = placed(Session("correction", (meant,), 1, brief=tuple(brief), motions=motions), model)
            if profile:
                session = self._keep(profile, model, session, recording)
        if not self.can_undo:
            self._lessons.clear()
        self._lessons.append(_Lesson(recognizer, profile, session, recording, before))
        advice = advice_on(meant, before, model)
        if not profile:
            return f"Learned {what}, until the model is next loaded. {advice}".strip()
        return f"{news} Learned {what}, and kept it in {profile.name}. {advice}".strip()

    def _keep(self, profile: Profile, model: Model, session: Session, recording: Recording) -> Session:
        """A lesson that cannot be kept is taken back, so that the running model is still the profile's."""
        try:
            session = _with_recording(session, recording, profile)
            profile.save_model(model, lambda index: replace(index, sessions=(*index.sessions, session)))
        except InputError:
            with self._engine.adjusting() as recognizer:
                recognizer.undo()
            raise
        return session

    def _keep_as(self, name: str) -> Profile:
        if not self.can_undo:
            raise InputError("The running model has learned no lesson to keep; correct a gesture first.")
        model, profile = self._recognizer().model, create_profile(name)
        try:
            sessions = [_with_recording(lesson.session, lesson.recording, profile) for lesson in self._lessons]
            sessions[0] = replace(sessions[0], base=profile.store_model(self._lessons[0].before))
            simulated = any(lesson.recording.simulated for lesson in self._lessons)
            profile.save_model(
                model, lambda index: replace(index, sessions=tuple(sessions), simulated=index.simulated or simulated)
            )
        except InputError:
            profile.delete()
            raise
        self._lessons = [
            lesson._replace(profile=profile, session=kept) for lesson, kept in zip(self._lessons, sessions, strict=True)
        ]
        return profile

    def _catch_up(self, profile: Profile) -> str:
        """Run the profile's model if it is not the running one, and say so."""
        stored, rebuilding = load_or_rebuild(profile)
        running = self._recognizer()
        if np.array_equal(stored.states.means, running.model.states.means):
            return ""
        self._engine.set_recognizer(in_place_of(running, stored))
        return rebuilding or f"{profile.name} had been changed elsewhere, so its newer model was loaded."

    def _undo(self) -> str:
        if not self.can_undo:
            self._lessons.clear()
            raise InputError("There is no correction to undo; only those made to the running model can be.")
        _, profile, session, *_ = self._lessons.pop()

        def without(index: Index) -> Index:
            earlier = tuple(tuple(s for s in sessions if s != session) for sessions in index.earlier)
            return replace(index, sessions=tuple(s for s in index.sessions if s != session), earlier=earlier)

        with profile.held() if profile else nullcontext():
            if profile and (news := self._catch_up(profile)):
                # The newer model has the lesson built in, so it is made again without it.
                model = rebuilt(profile, without(profile.index), Method.of(profile))
                self._engine.set_recognizer(in_place_of(self._recognizer(), model))
            else:
                with self._engine.adjusting() as recognizer:
                    if not recognizer.undo():
                        raise InputError("No more corrections can be undone; calibrate again to be rid of older ones.")
                    model, news = recognizer.model, ""
            if profile:
                profile.save_model(model, without)
        meant = session.gestures[0]
        what = "what it had last learned to ignore" if meant == REST else f"the correction to {meant}"
        return f"{news} Took back {what}.".strip()


def _with_recording(session: Session, recording: Recording, profile: Profile) -> Session:
    meant = session.gestures[0]
    return replace(session, entries=(Entry(meant, 0, "good", profile.store_recording(recording, meant)),))
