"""A calibration's takes and model, kept in a profile as they are made."""

import time
from collections.abc import Sequence
from dataclasses import replace

from myolive.acquisition.source import StreamFormat
from myolive.calibration.plan import Plan, unfinished_plan
from myolive.calibration.takes import Take
from myolive.errors import InputError
from myolive.recognition.live.recognizer import Recognizer
from myolive.recognition.model.model import Model, read_model
from myolive.storage.profiles.index import Entry, Index, Session
from myolive.storage.profiles.profile import Profile


class Keeper:
    """With no `plan`, it resumes the profile's unfinished calibration.

    `base` is the model to adjust in place of the profile's own. The profile's model is replaced only by `save`.
    """

    def __init__(self, profile: Profile, plan: Plan | None, base: Model | None = None) -> None:
        self._profile = profile
        self._files: dict[Take, str] = {}
        self._base_file = ""
        if plan is None:
            plan, base = self._resume()
        self.plan = plan
        self._afresh = plan.kind == "full" or base is not None
        self.base = None if plan.kind == "full" else base or profile.load_model()
        self.takes = list(self._files)
        self._simulated = False

    def check(self, stream: StreamFormat) -> None:
        """Refuse a source that does not belong in this profile."""
        profile, self._simulated = self._profile, stream.simulated
        if stream.simulated and profile.has_model and not profile.simulated:
            raise InputError(
                f"The profile {profile.name!r} is from a real arm, so the simulator would spoil it; use another name."
            )
        wanted = stream.channels, stream.rate, stream.rectified, stream.simulated
        if any((r.channels, r.rate, r.rectified, r.simulated) != wanted for r in (t.recording for t in self.takes)):
            raise InputError(
                f"The unfinished calibration was not made with a source like the {stream.name}; "
                "use that one, or start again."
            )

    def keep(self, plan: Plan, takes: Sequence[Take]) -> None:
        self.plan, self.takes = plan, list(takes)
        # A resync is quicker done again than resumed, and should not displace work that is worth resuming.
        if takes and plan.kind != "resync":
            session = self._store()
            self._profile.change(lambda index: replace(index, unfinished=session))

    def save(self, model: Model) -> None:
        session = None if self.plan.kind == "resync" else placed(replace(self._store(), base=""), Recognizer(model))

        def finish(index: Index) -> Index:
            earlier = () if self._afresh else index.sessions
            simulated = self._simulated or (index.simulated and not self._afresh)
            if session:
                index = replace(index, unfinished=None)
            sessions = (*earlier, session) if session else earlier
            return replace(index, sessions=sessions, simulated=simulated, used=time.time())

        self._profile.save_model(model, finish)

    def _store(self) -> Session:
        profile, plan = self._profile, self.plan
        if self.base and self._afresh and not self._base_file:
            self._base_file = profile.store_model(self.base)
        for take in self.takes:
            if take not in self._files or not profile.path(self._files[take]).exists():
                self._files[take] = profile.store_recording(take.recording, f"{take.label} {take.number + 1}")
        entries = tuple(Entry(take.label, take.number, take.grade, self._files[take]) for take in self.takes)
        return Session("touchup" if self.base else "full", plan.gestures, plan.repetitions, entries, self._base_file)

    def _resume(self) -> tuple[Plan, Model | None]:
        profile = self._profile
        plan, session = unfinished_plan(profile), profile.index.unfinished
        if plan is None or session is None:
            raise InputError(f"The profile {profile.name!r} has no unfinished calibration; start a new one.")
        for entry in session.entries:
            try:
                self._files[Take(entry.label, entry.number, entry.grade, profile.load_recording(entry.file))] = (
                    entry.file
                )
            except InputError:
                continue  # it is asked for again
        self._base_file = session.base
        return plan, read_model(profile.path(session.base)) if session.base else None


def placed(session: Session, recognizer: Recognizer) -> Session:
    """With the band's position noted, for retraining."""
    return replace(session, rotation=float(recognizer.rotation), mirrored=bool(recognizer.mirrored))
