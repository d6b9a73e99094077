"""What a profile's earlier wearings taught, made ready for a new calibration to train on too."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from myolive.calibration.plan import Plan
from myolive.errors import InputError
from myolive.recognition.features.placement import Placement, nearest_placement, order_of
from myolive.recognition.motions.track import reordered
from myolive.recording import REST, Recording
from myolive.storage.profiles.index import Index, Session
from myolive.storage.profiles.profile import Profile

MOST_CALIBRATIONS = 3
# Of the touch-ups and corrections that followed each.
MOST_LESSONS = 8

Earlier = tuple[tuple[Session, ...], ...]


def carried_over(index: Index) -> Earlier:
    """The sessions that stay when a new model takes the place of this one."""
    if not index.sessions:
        return index.earlier
    first, *lessons = index.sessions
    return (*index.earlier, (replace(first, base=""), *lessons[-MOST_LESSONS:]))[-MOST_CALIBRATIONS:]


def load_earlier(profile: Profile, earlier: Earlier, now: Plan | Session) -> list[list[Recording]]:
    """For each calibration and its lessons, the recordings of rest and of `now`'s gestures, at one band position.

    A gesture that was of another kind then, such as held where it is now brief, is left out.
    """
    groups = []
    for sessions in earlier:
        group = []
        for session in sessions:
            unwanted = {g for g in session.gestures if g not in now.gestures or _kind(g, now) != _kind(g, session)}
            recordings = load_session(profile, session, without=unwanted - {REST})
            group += turned_back(recordings, Placement(session.rotation, session.mirrored))
        groups.append(group)
    return groups


def _kind(gesture: str, marks: Plan | Session) -> tuple[bool, bool]:
    return gesture in marks.brief, gesture in marks.motions


def load_session(profile: Profile, session: Session, without: Collection[str] = ()) -> list[Recording]:
    """The recordings that can still be read."""
    recordings = []
    for entry in session.entries:
        if entry.label not in without:
            with suppress(InputError):
                recordings.append(profile.load_recording(entry.file))
    return recordings


def turned_back(recordings: Sequence[Recording], placement: Placement) -> list[Recording]:
    """Recordings made with the band there, as if it had sat where it was calibrated, to the nearest pod."""
    return [reordered(r, order_of(nearest_placement(placement, r.channels), r.channels)) for r in recordings]
