"""A label for each frame of another program's file, from the first source that has one."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from myolive.errors import InputError
from myolive.recording import MYO_CHANNELS, REST, UNLABELLED, runs
from myolive.storage.readers.forms.arrays import NINAPRO
from myolive.storage.readers.labels import gesture_names, path_labels, timed_labels
from myolive.storage.readers.labels.one_hot import one_hot_labels
from myolive.storage.readers.meaning.columns import Roles
from myolive.storage.readers.nested.tree import ACTIVE
from myolive.storage.readers.tables.headings import simplify
from myolive.storage.readers.tables.label_pattern import match_pattern
from myolive.storage.readers.tables.overrides import Overrides
from myolive.storage.readers.tables.table import Table, is_text, some_of

BY_PATTERN = "the label pattern"
DOUBTFUL = (
    "%s no labels, so these are taken for gestures: %s (from %s). "
    "If they are people or sessions, say where the gesture is with --label-pattern."
)
log = logging.getLogger(__name__)


class Frames(NamedTuple):
    """rows: the table's row for each frame. packed: the file had a window a row. in_volts: as the UCI set is."""

    rows: np.ndarray | slice
    total: int
    rate: float
    times: Callable[[], timed_labels.FrameTimes]
    packed: bool
    in_volts: bool


def label_frames(
    table: Table, roles: Roles, frames: Frames, path: Path, overrides: Overrides
) -> np.ndarray | str | None:
    if overrides.label is not None:
        table.notes.append("Labels: as given.")
        return overrides.label
    found = _in_the_file(table, roles, frames, path, overrides)
    if found is None and (beside := timed_labels.find_labels_file(path)):
        found = timed_labels.read_labels_file(*beside, frames.times(), frames.rate), beside[0]
    if found is None and (named := path_labels.label_of_file(path)):
        found = np.full(frames.total, named[0], object), named[1]
    if found is None:
        table.notes.append(gesture_names.NONE_FOUND)
        return None
    written, source = found
    in_columns = roles.label is not None or roles.one_hot
    if in_columns and overrides.label_column is None and gesture_names.look_shuffled(written, frames.rate):
        raise InputError(
            f"the labels in {source} change many times a second, as if the rows were shuffled; "
            "give the rows in the order of recording, or choose with --label-column."
        )
    written = _only_while_active(written, table, frames)
    counts = gesture_names.frame_counts(written)
    codes, convention = _meaning_of_numbers(written, table, roles, frames, path)
    usual = gesture_names.usual_names(counts) | codes
    names, note = gesture_names.final_names(
        {old: usual[old] for old in counts}, overrides.renaming(), source + convention
    )
    table.notes.append(note)
    return gesture_names.rename(written, names.__getitem__)


def _in_the_file(
    table: Table, roles: Roles, frames: Frames, path: Path, overrides: Overrides
) -> tuple[np.ndarray, str] | None:
    """From columns, and for takes that those leave unlabelled, from the takes' names."""
    found = None
    if roles.label is not None:
        found = gesture_names.as_text(table.columns[roles.label][frames.rows]), table.describe([roles.label])
    elif roles.one_hot:
        found = one_hot_labels(table, roles.one_hot)[frames.rows], f"{table.describe(roles.one_hot)}, one a gesture"
    if found is not None and not any(gesture_names.frame_counts(found[0])):
        found = None
    if not table.takes:
        return found
    names, source = [take.names for take in table.takes], "the takes' names"
    pattern = overrides.label_pattern
    by_name = [match_pattern(pattern, keys, len(keys)) or "" for keys in names] if pattern else []
    if any(by_name):
        found, source = None, BY_PATTERN
    else:
        by_name = path_labels.labels_of_takes(names, guess=found is None)
        if (guessed := list(dict.fromkeys(filter(None, by_name)))) and path_labels.are_doubtful(guessed):
            log.warning(DOUBTFUL, f"The takes of {path} have", some_of(guessed), "their names")
        if any(by_name) and roles.label is not None and simplify(table.headings[roles.label]) == "pose":
            found = found if overrides.label_column else None  # the armband's own guess
    written = found[0] if found else np.full(frames.total, UNLABELLED, object)
    takes = table.takes_of(table.lines[frames.rows])
    filled = False
    for start, stop in runs(takes):
        if by_name[takes[start]] and not written[start:stop].any():
            written[start:stop] = gesture_names.tidy(by_name[takes[start]])
            filled = True
    return (written, f"{found[1]} and {source}" if found else source) if filled else found


def _only_while_active(written: np.ndarray, table: Table, frames: Frames) -> np.ndarray:
    """A take of one gesture may mark with 1 where the hand made it, as EMG-EPN-612's do. Elsewhere it rested."""
    if ACTIVE not in table.headings[: len(table.columns)]:
        return written
    active = table.columns[table.headings.index(ACTIVE)][frames.rows]
    if is_text(active) or not np.isin(active[~np.isnan(active)], (0, 1)).all():
        return written
    table.notes.append(f"Frames that {ACTIVE!r} puts outside the gesture are rest.")
    return np.where((active == 0) & (written != UNLABELLED), REST, written)


def _meaning_of_numbers(
    written: np.ndarray, table: Table, roles: Roles, frames: Frames, path: Path
) -> tuple[dict[str, str], str]:
    """Names for numbered labels, and words for the note if they follow a well-known set of recordings."""
    heading = None if roles.label is None else simplify(table.headings[roles.label])
    held = not isinstance(frames.rows, slice)
    if table.form == NINAPRO:
        return gesture_names.ninapro_names(gesture_names.frame_counts(written)), ""
    if (heading == "class" or (heading == "" and held)) and frames.in_volts:
        return gesture_names.numbered(gesture_names.UCI), ", named as in the UCI recordings"
    if frames.packed:
        return {}, ""
    bare = heading == "" and len(table.columns) == MYO_CHANNELS + 1
    if bare and gesture_names.follows_wrist_protocol(written, frames.rate, path):
        return gesture_names.numbered(gesture_names.WRIST), ", named as in the myo-readings recordings"
    return {"0": REST}, ""
