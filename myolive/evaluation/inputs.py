"""What `evaluate` and `quality` are given: files, folders and the names of profiles, as wearings."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from pathlib import PurePath
from typing import Any, NamedTuple

from myolive.errors import InputError
from myolive.recording import REST, Recording
from myolive.storage.profiles.index import Session
from myolive.storage.profiles.profile import Profile, find_profile, problem_with
from myolive.storage.reading import read_recordings
from myolive.storage.wearings import Wearing, find_wearings

_SESSION_NAMES = {"full": "calibration", "touchup": "touch-up"}


class Inputs(NamedTuple):
    paths: list[str]
    profiles: list[Profile]

    def wearings(
        self, reading: dict[str, Any], person: str | None = None, *, touch_ups: bool = True, movement: bool = True
    ) -> list[Wearing]:
        """A profile is one person, and each calibration or touch-up in it is a wearing.

        Without `touch_ups`, those are taken only from a profile that has nothing else. Without `movement`, the
        everyday movement that a calibration labels rest is left out.
        """
        found = find_wearings(read_recordings(self.paths, **reading), person) if self.paths else []
        return found + [wearing for each in self.profiles for wearing in _wearings_of(each, touch_ups, movement)]


def sort_inputs(names: Sequence[str]) -> Inputs:
    """A file or folder wins over a profile of the same name."""
    inputs = Inputs([], [])
    for name in names:
        if not name or os.path.lexists(name):
            inputs.paths.append(name)
        elif profile := find_profile(name):
            if profile not in inputs.profiles:
                inputs.profiles.append(profile)
        else:
            raise InputError(
                problem_with(name)
                or f"There is no file, folder or profile named {name!r}; check the path, or see 'myolive profiles'."
            )
    return inputs


def _wearings_of(profile: Profile, touch_ups: bool, movement: bool) -> list[Wearing]:
    # Corrections are left out: they are the model's own mistakes, so they would not be a fair test.
    index = profile.index
    finished = [s for s in chain(*index.earlier, index.sessions) if s.kind in _SESSION_NAMES and s.entries]
    sessions = finished or ([index.unfinished] if index.unfinished and index.unfinished.entries else [])
    if not sessions:
        raise InputError(f"The profile {index.name!r} holds no recordings; make some with 'myolive calibrate'.")
    if not touch_ups:
        sessions = [session for session in sessions if session.kind == "full"] or sessions
    wearings, seen = [], Counter[str]()
    for session in sessions:
        seen[session.kind] += 1
        title = f"{_SESSION_NAMES[session.kind]} {seen[session.kind]}"
        name = f"{index.name}, {title}" if len(sessions) > 1 else index.name
        wearings.append(Wearing(index.name, name, _recordings_of(profile, session, title, movement)))
    return wearings


def _recordings_of(profile: Profile, session: Session, title: str, movement: bool) -> list[Recording]:
    recordings = []
    for entry in session.entries:
        recording = profile.load_recording(entry.file)
        if movement or entry.label == REST or (recording.labels != REST).any():
            # A profile keeps all its files together, while training takes a folder for a wearing.
            recordings.append(replace(recording, origin=str(PurePath(profile.folder.name, title, entry.file))))
    return recordings
