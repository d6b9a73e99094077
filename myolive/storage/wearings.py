"""Whose recordings are whose, and which were made in one wearing of the band, from their paths."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from myolive.errors import InputError
from myolive.recording import REST, UNLABELLED, Recording
from myolive.storage.readers.labels.path_labels import NUMBERED_PERSON, OCCASION

_NUMBERED_WEARING = re.compile(r"(.+?)[-_ ](?:day|session|wearing)?[-_ ]?\d+", re.IGNORECASE)


class Wearing(NamedTuple):
    """What one person recorded without taking the band off. No two wearings share a name."""

    person: str
    name: str
    recordings: list[Recording]


def find_wearings(recordings: Sequence[Recording], person_pattern: str | None = None) -> list[Wearing]:
    """A wearing is one person's files in one folder.

    The person is what `person_pattern` (or its first group) matches in the path. Without a pattern it is, in order:
    a folder or file that begins like "S3" or "subject12"; "ann" in ann/monday; "ann" in "ann-2" or "ann". Folders
    named like "day2" or "training" belong to one person, and a folder for one gesture is neither person nor wearing.
    """
    paths = [Path(os.path.abspath(recording.origin)) for recording in recordings]  # noqa: PTH100
    try:
        root = Path(os.path.commonpath([path.parent for path in paths]))
    except ValueError:  # different drives
        root = Path()
    whole = paths[0].stem if len(paths) == 1 else root.name
    groups: dict[tuple[str, Path], list[Recording]] = defaultdict(list)
    places = _without_gesture_folders([path.parts[len(root.parts) : -1] for path in paths], recordings)
    for recording, path, folders in zip(recordings, paths, places, strict=True):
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


def _without_gesture_folders(places: list[tuple[str, ...]], recordings: Sequence[Recording]) -> list[tuple[str, ...]]:
    """A folder is a gesture's if it is named after it, or if most of those at its depth hold one gesture each.

    Going by the labels, not the names, also covers those that a pattern, a column or --names gave.
    """
    labels = [{span.label for span in recording.spans()} - {UNLABELLED} for recording in recordings]
    dropped = {
        folder
        for folders, found in zip(places, labels, strict=True)
        for folder in folders
        if {label.casefold() for label in found} == {folder.casefold()}
    }
    for depth in range(max(map(len, places))):
        held: dict[str, set[str]] = defaultdict(set)
        for folders, found in zip(places, labels, strict=True):
            if depth < len(folders):
                held[folders[depth]] |= found
        single = [frozenset(found - {REST} or found) for found in held.values() if len(found - {REST} or found) == 1]
        # The others beside them, such as one with all the gestures joined, are no people either.
        if len(set(single)) > 1 and 2 * len(single) > len(held):
            dropped |= {folder for folder in held if not NUMBERED_PERSON.match(folder)}
    return [tuple(folder for folder in folders if folder not in dropped) for folders in places]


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
        if match := NUMBERED_PERSON.match(part):
            return match[0]
    if len(folders) > 1:
        return "/".join(folders[:-1])
    if not folders or OCCASION.fullmatch(folders[0]):
        return root
    match = _NUMBERED_WEARING.fullmatch(folders[0])
    return match[1] if match else folders[0]
