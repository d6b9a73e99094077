"""Whose recordings are whose, and which were made in one wearing of the band, from their paths."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from myolive.errors import InputError
from myolive.recording import Recording

_NUMBERED_PERSON = re.compile(r"(?:s|p|sub|subj|subject|person|participant|user)[-_ ]?\d+(?![a-z\d])", re.IGNORECASE)
_NUMBERED_WEARING = re.compile(r"(.+?)[-_ ](?:day|session|wearing)?[-_ ]?\d+", re.IGNORECASE)
_OCCASION = re.compile(
    r"(day|session|wearing|trial|run|train|training|test|testing|\d{4}-\d\d-)[-_ \d]*", re.IGNORECASE
)


class Wearing(NamedTuple):
    """What one person recorded without taking the band off. No two wearings share a name."""

    person: str
    name: str
    recordings: list[Recording]


def find_wearings(recordings: Sequence[Recording], person_pattern: str | None = None) -> list[Wearing]:
    """A wearing is one person's files in one folder.

    The person is what `person_pattern` (or its first group) matches in the path. Without a pattern it is, in order:
    a folder or file that begins like "S3" or "subject12"; "ann" in ann/monday; "ann" in "ann-2" or "ann". Folders
    named like "day2" or "training" belong to one person, and a folder named after its one label is no wearing.
    """
    paths = [Path(os.path.abspath(recording.origin)) for recording in recordings]  # noqa: PTH100
    try:
        root = Path(os.path.commonpath([path.parent for path in paths]))
    except ValueError:  # different drives
        root = Path()
    whole = paths[0].stem if len(paths) == 1 else root.name
    groups: dict[tuple[str, Path], list[Recording]] = defaultdict(list)
    for recording, path in zip(recordings, paths, strict=True):
        folders = path.parts[len(root.parts) : -1]
        if folders and folders[-1].casefold() == recording.labels[0].casefold():
            folders = folders[:-1]
        person = _matched(person_pattern, recording.origin) if person_pattern else _guessed(whole, folders, path.name)
        groups[person, Path(*folders)].append(recording)

    def name(person: str, folder: Path) -> str:
        shared = sum(folder == other for _, other in groups) > 1
        return (folder / person).as_posix() if shared else folder.as_posix() if folder.parts else whole

    return [Wearing(person, name(person, folder), members) for (person, folder), members in groups.items()]


def by_person(wearings: Iterable[Wearing]) -> dict[str, list[Wearing]]:
    people = defaultdict(list)
    for wearing in wearings:
        people[wearing.person].append(wearing)
    return dict(people)


def _matched(pattern: str, origin: str) -> str:
    try:
        match = re.search(pattern, Path(origin).as_posix())
    except re.error as error:
        raise InputError(f"The person pattern {pattern!r} is no regular expression ({error}); correct it.") from None
    if not match:
        raise InputError(f"The person pattern {pattern!r} is not found in {origin}; give one that fits every path.")
    return (match.re.groups and match[1]) or match[0]


def _guessed(root: str, folders: tuple[str, ...], file: str) -> str:
    for part in (*folders, file):
        if match := _NUMBERED_PERSON.match(part):
            return match[0]
    if len(folders) > 1:
        return "/".join(folders[:-1])
    if not folders or _OCCASION.fullmatch(folders[0]):
        return root
    match = _NUMBERED_WEARING.fullmatch(folders[0])
    return match[1] if match else folders[0]
