"""A calibration's takes and model, kept in a profile as they are made."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

from myolive.acquisition.source import StreamFormat
from myolive.calibration.earlier import Earlier, carried_over, load_earlier
from myolive.calibration.fitting import Groundwork, fit
from myolive.calibration.methods import Method
from myolive.calibration.plan import Plan, unfinished_plan
from myolive.calibration.retraining import load_or_rebuild
from myolive.calibration.takes import Take, load_takes
from myolive.errors import InputError
from myolive.recognition.model.model import Model
from myolive.recognition.training.stored import read_model
from myolive.storage.profiles.index import Entry, Index, Session
from myolive.storage.profiles.profile import Profile


class Saved(NamedTuple):
    """The model as it was saved, and anything that the user should be told about that."""

    model: Model
    news: str = ""


class Keeping(Protocol):
    """Where prompted recordings go. `takes` begins as those that are there already. Each may raise a MyoliveError."""

    plan: Plan
    takes: list[Take]
    groundwork: Groundwork

    def check(self, stream: StreamFormat) -> None:
        """Refuse a source that does not belong here."""

    def keep(self, plan: Plan, takes: Sequence[Take]) -> None:
        """Store the work so far."""

    def save(self, model: Model | None) -> Saved | None:
        """Store the finished work. A study has no model."""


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
        self.plan, self.takes = plan, list(self._files)
        self._other_base = None if plan.kind == "full" else base
        self._replaces = plan.kind == "full" or base is not None
        self._simulated = False
        self._lay_groundwork()

    def check(self, stream: StreamFormat) -> None:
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
            with self._profile.held():
                session = self._store()
                self._profile.change(lambda index: replace(index, unfinished=session))

    def save(self, model: Model | None) -> Saved:
        """If the profile was saved by someone else meanwhile, the model is made again on top of that."""
        assert model
        with self._profile.held():
            news = ""
            if self._profile.index.model != self._built_on:
                self._lay_groundwork()
                model = fit(self.plan, self.takes, Method.of(model), self.groundwork)
                how = "is kept as an earlier calibration" if self._replaces else "is kept, and this was added to it"
                news = "" if self.plan.afresh else f"The profile was changed elsewhere meanwhile; that change {how}."
            self._record(model)
        return Saved(model, news)

    def _record(self, model: Model) -> None:
        lesson = self._replaces or self.plan.kind != "resync"
        sessions = (placed(self._store(), model),) if lesson else ()
        earlier = self._earlier()

        def finish(index: Index) -> Index:
            if index.unfinished and any(entry.file in self._files.values() for entry in index.unfinished.entries):
                index = replace(index, unfinished=None)
            if self._replaces:
                index = replace(index, sessions=(), earlier=earlier, simulated=False)
            simulated = self._simulated or index.simulated
            return replace(index, sessions=(*index.sessions, *sessions), simulated=simulated, used=time.time())

        self._profile.save_model(model, finish)

    def _lay_groundwork(self) -> None:
        profile, plan = self._profile, self.plan
        with profile.held():
            if plan.kind == "full":
                self.groundwork = Groundwork(earlier=load_earlier(profile, self._earlier(), plan))
            else:
                self.groundwork = Groundwork(self._other_base or load_or_rebuild(profile)[0])
            self._built_on = profile.index.model

    def _earlier(self) -> Earlier:
        return () if self.plan.afresh else carried_over(self._profile.index)

    def _store(self) -> Session:
        """Another calibration of the same profile may have cleared files away; they are written again."""
        profile = self._profile
        if self._other_base and not (self._base_file and profile.path(self._base_file).exists()):
            self._base_file = profile.store_model(self._other_base)
        for take in self.takes:
            if take not in self._files or not profile.path(self._files[take]).exists():
                self._files[take] = profile.store_recording(take.recording, f"{take.label} {take.number + 1}")
        entries = tuple(Entry(take.label, take.number, take.grade, self._files[take]) for take in self.takes)
        return replace(self.plan.session(), entries=entries, base=self._base_file)

    def _resume(self) -> tuple[Plan, Model | None]:
        profile = self._profile
        plan, session = unfinished_plan(profile), profile.index.unfinished
        if plan is None or session is None:
            raise InputError(f"The profile {profile.name!r} has no unfinished calibration; start a new one.")
        self._files, self._base_file = load_takes(profile, session), session.base
        return plan, read_model(profile.path(session.base)) if session.base else None


def placed(session: Session, model: Model) -> Session:
    """With the band's position noted, for retraining."""
    return replace(session, rotation=float(model.placement.rotation), mirrored=bool(model.placement.mirrored))
