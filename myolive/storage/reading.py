"""Opening recordings, whatever wrote them."""

import logging
import os
import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from myolive.errors import InputError
from myolive.recording import Recording, check_name
from myolive.storage.readers import labels, own, sidecars
from myolive.storage.readers.assemble import assemble
from myolive.storage.readers.opening import read_table
from myolive.storage.readers.overrides import Overrides
from myolive.storage.readers.table import NotARecordingError

MAX_FOLDER_FILES = 20_000
_PASSED_OVER_NAMED = 5
log = logging.getLogger(__name__)


def read_recording(path: str | os.PathLike[str], **overrides: Any) -> Recording:
    """A file as a recording, or a folder's files as one, with a gap at each join.

    The form is worked out from the content, and `.notes` says what was assumed. These keywords override it: rate,
    scale, rectified, emg_columns, time_column, time_unit, label_column, label, names, separator, decimal, encoding,
    skip_damaged and keep_repeats.
    """
    return join_recordings(read_recordings([path], **overrides), str(path))


def read_recordings(paths: Iterable[str | os.PathLike[str]], **overrides: Any) -> list[Recording]:
    """One recording for each file named, and for each in or below the folders named that holds one."""
    given = Overrides(**overrides)
    recordings = []
    for path in paths:
        if not os.fspath(path):
            raise InputError("The path is empty; give the path of a recording or a folder of them.")
        # Unlike Path.is_dir, this never raises.
        is_folder = os.path.isdir(path)  # noqa: PTH112
        recordings += _read_folder(Path(path), given) if is_folder else [_read_file(Path(path), given)]
    return recordings


def _read_file(path: Path, overrides: Overrides) -> Recording:
    try:
        table = read_table(path, overrides)
        with np.errstate(all="ignore"):  # wild values are reported by line, not as warnings
            if facts := own.stated_facts(table):
                return own.read_own(table, facts, str(path), overrides)
            return assemble(table, path, overrides)
    except InputError as error:
        reason = str(error)
        raise type(error)(f"Cannot read {path}: {reason[0].lower()}{reason[1:]}") from error.__cause__


def _read_folder(folder: Path, overrides: Overrides) -> list[Recording]:
    recordings = []
    refusals: dict[str, InputError] = {}
    for path in _files_below(folder):
        try:
            recordings.append(_read_file(path, overrides))
        except NotARecordingError as error:
            refusals[str(path.relative_to(folder))] = error
    if not recordings:
        if len(refusals) == 1:
            raise next(iter(refusals.values()))
        raise InputError(f"{folder} holds no recordings; give a folder with EMG files in it.")
    if refusals:
        more = f" and {len(refusals) - _PASSED_OVER_NAMED} more" if len(refusals) > _PASSED_OVER_NAMED else ""
        log.warning("%s: no EMG in %s%s.", folder, ", ".join(list(refusals)[:_PASSED_OVER_NAMED]), more)
    siblings = defaultdict(list)
    for recording in recordings:
        siblings[Path(recording.origin).parent].append(recording)
    for group in siblings.values():
        _label_by_file_name(group, overrides)
    return recordings


def _files_below(folder: Path) -> list[Path]:
    files = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith((".", "__"))]
        files += [Path(parent, name) for name in names if not name.startswith((".", "~$"))]
        if len(files) > MAX_FOLDER_FILES:
            raise InputError(f"{folder} holds over {MAX_FOLDER_FILES:,} files, the limit; give a folder further down.")
    return sorted((path for path in files if not sidecars.is_sidecar(path)), key=_natural_order)


def _natural_order(path: Path) -> list[list[str]]:
    return [
        [piece.zfill(30) if piece.isdigit() else piece for piece in re.split(r"(\d+)", part)] for part in path.parts
    ]


def _label_by_file_name(siblings: list[Recording], overrides: Overrides) -> None:
    """Where names differ in one word and their numbers, as snap_1.csv and wave_2.csv do, that word is the gesture."""
    names = [labels.words_of(Path(recording.origin).name) for recording in siblings]
    if len({len(words) for words in names}) > 1:
        return
    differing = [words for words in list(zip(*names, strict=True))[:-1] if len(set(words)) > 1]
    if len(differing) != 1:
        return
    renaming = overrides.renaming()
    for recording, word in zip(siblings, differing[0], strict=True):
        if labels.NONE_FOUND in recording.notes:
            recording.labels.fill(check_name(renaming.get(word, word)))
            note = "Labels: from the word that sets the file's name apart in its folder (--label, --names)."
            recording.notes = tuple(note if old == labels.NONE_FOUND else old for old in recording.notes)


def join_recordings(recordings: list[Recording], origin: str) -> Recording:
    """End to end, with a gap at each join."""
    first = recordings[0]
    if len(recordings) == 1:
        return first
    gaps: dict[int, int] = {}
    start = 0
    for part in recordings:
        if (part.channels, part.rate, part.rectified) != (first.channels, first.rate, first.rectified):
            raise InputError(
                f"{part.origin} differs from {first.origin} in channels, rate or rectification; read them one by one."
            )
        gaps |= {start: 0} | {start + at: lost for at, lost in part.gaps.items()}
        start += len(part.emg)
    shared = [
        name
        for name, values in first.extras.items()
        if all(name in part.extras and part.extras[name].shape[1:] == values.shape[1:] for part in recordings)
    ]
    return Recording(
        np.concatenate([part.emg for part in recordings]),
        np.concatenate([part.labels for part in recordings]),
        first.rate,
        gaps=gaps,
        rectified=first.rectified,
        simulated=any(part.simulated for part in recordings),
        origin=origin,
        extras={name: np.concatenate([part.extras[name] for part in recordings]) for name in shared},
        notes=[f"{len(recordings)} files joined.", *dict.fromkeys(note for part in recordings for note in part.notes)],
    )
