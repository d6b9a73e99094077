"""Opening recordings, whatever wrote them."""

import logging
import os
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from myolive.errors import OUT_OF_MEMORY, InputError
from myolive.recording import REST, Recording, check_name
from myolive.storage import comparing
from myolive.storage.progress import Progress
from myolive.storage.readers import labelling
from myolive.storage.readers.assemble import assemble
from myolive.storage.readers.forms import own
from myolive.storage.readers.labels import gesture_names, path_labels, sidecars
from myolive.storage.readers.meaning.imu import motion_in
from myolive.storage.readers.opening import read_table
from myolive.storage.readers.tables.label_pattern import match_pattern
from myolive.storage.readers.tables.overrides import Overrides
from myolive.storage.readers.tables.table import NotARecordingError, some_of

MAX_FOLDER_FILES = 20_000
log = logging.getLogger(__name__)


def read_recording(path: str | os.PathLike[str], **overrides: Any) -> Recording:
    """A file as a recording, or a folder's files as one, with a gap at each join.

    The form is worked out from the content, and `.notes` says what was assumed. These keywords override it: rate,
    scale, rectified, emg_columns, time_column, time_unit, label_column, label, label_pattern, names, separator,
    decimal, encoding, skip_damaged and keep_repeats.
    """
    return join_recordings(read_recordings([path], **overrides), str(path))


def read_recordings(paths: Iterable[str | os.PathLike[str]], **overrides: Any) -> list[Recording]:
    """One recording for each file named, and for each in or below the folders named that holds one."""
    return [recording for found in read_each(paths, **overrides) for recording in found]


def read_each(paths: Iterable[str | os.PathLike[str]], **overrides: Any) -> list[list[Recording]]:
    """The recordings of each path. They are read together, since labels can lie in how the paths differ."""
    given = Overrides(**overrides)
    named = [os.fspath(path) for path in paths]
    if not all(named):
        raise InputError("The path is empty; give the path of a recording or a folder of them.")
    # Unlike Path.is_dir, this never raises.
    folders = {path: _files_below(Path(path)) for path in named if os.path.isdir(path)}  # noqa: PTH112
    with Progress(sum(len(folders.get(path, [path])) for path in named)) as progress:
        found = [
            _read_folder(Path(path), folders[path], given, progress)
            if path in folders
            else [_read_file(Path(path), Path(path), given, progress)]
            for path in named
        ]
    recordings = [recording for group in found for recording in group]
    comparing.share_a_rate(recordings)
    comparing.warn_of_doubts(recordings, given)
    if given.label_pattern is not None:
        _report_misfits(recordings, given.label_pattern)
    elif given.label is None:
        _label_by_path(recordings, given)
    return found


def _read_file(path: Path, given: Path, overrides: Overrides, progress: Progress) -> Recording:
    """`given` is the path that the user named: this one, or a folder above it."""
    label = None
    if overrides.label_pattern is not None:
        names = Path(os.path.abspath(path)).parts[1:]  # noqa: PTH100
        label = match_pattern(overrides.label_pattern, names, reach=max(1, len(path.parts) - len(given.parts)))
    try:
        recording = _interpret(path, replace(overrides, label="", label_pattern=None) if label else overrides, progress)
    except MemoryError:
        raise InputError(f"Cannot read {path}: {OUT_OF_MEMORY.lower()}") from None
    except InputError as error:
        reason = str(error)
        raise type(error)(f"Cannot read {path}: {reason[0].lower()}{reason[1:]}") from error.__cause__
    recording.motion = motion_in(recording)
    if label:
        _relabel([(recording, label, labelling.BY_PATTERN)], overrides)
    return recording


def _interpret(path: Path, overrides: Overrides, progress: Progress) -> Recording:
    with np.errstate(all="ignore"):  # wild values are reported by line, not as warnings
        table = read_table(path, overrides, progress)
        if not (facts := own.stated_facts(table)):
            return assemble(table, path, overrides)
        recording = own.read_own(table, facts, str(path), overrides)
    chosen = overrides.label is not None or overrides.label_column is not None or overrides.names
    # The files of several bands differ in the band's name, which is no gesture.
    if not (recording.labels.any() or chosen or "band" in facts):
        recording.notes += (gesture_names.NONE_FOUND,)
    return recording


def _read_folder(folder: Path, files: list[Path], overrides: Overrides, progress: Progress) -> list[Recording]:
    recordings = []
    refusals: dict[str, InputError] = {}
    for path in files:
        try:
            recordings.append(_read_file(path, folder, overrides, progress))
        except NotARecordingError as error:
            refusals[str(path.relative_to(folder))] = error
    if not recordings:
        largest = max(refusals, key=lambda name: (folder / name).stat().st_size, default="")
        if len(refusals) == 1:
            raise refusals[largest]
        example = f" {refusals[largest]}" if refusals else ""
        raise InputError(f"{folder} holds no recordings; give a folder with EMG files in it.{example}")
    passed = list(refusals)
    if overrides.emg_columns is None:
        strays = comparing.strays(recordings)
        passed += [str(Path(one.origin).relative_to(folder)) for one in strays]
        recordings = [one for one in recordings if one not in strays]
        comparing.check_channels(recordings, folder)
    if passed:
        log.warning("%s: no EMG in %s.", folder, some_of(passed))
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


def _report_misfits(recordings: list[Recording], pattern: str) -> None:
    misfits = [one.origin for one in recordings if not any(labelling.BY_PATTERN in note for note in one.notes)]
    if misfits and len(misfits) == len(recordings):
        raise InputError(
            f"The label pattern {pattern!r} does not fit {some_of(misfits)}; write the name as it is, with {{label}} "
            "for the gesture and * for any other part that varies."
        )
    if misfits:
        log.warning("The label pattern does not fit %s; their labels were left as they are.", some_of(misfits))


def _label_by_path(recordings: list[Recording], overrides: Overrides) -> None:
    """Give files that nothing else labels the part of their path that sets them apart."""
    if not any(gesture_names.NONE_FOUND in recording.notes for recording in recordings):
        return
    by_name = [
        gesture_names.NONE_FOUND in one.notes or path_labels.label_of_file(Path(one.origin)) for one in recordings
    ]
    found = path_labels.labels_of_files([recording.origin for recording in recordings], only_words=not all(by_name))
    guesses = [
        (recording, *guess)
        for recording, guess in zip(recordings, found, strict=True)
        if guess and gesture_names.NONE_FOUND in recording.notes
    ]
    if guesses:
        _relabel(guesses, overrides)
        names = list(dict.fromkeys(recording.labels[0] for recording, _, _ in guesses))
        if path_labels.are_doubtful(label for _, label, _ in guesses):
            log.warning(labelling.DOUBTFUL, "The files have", some_of(names), guesses[0][2])
        else:
            log.info("Labels from %s: %s. If that is wrong, use --label-pattern.", guesses[0][2], some_of(names))


def _relabel(found: list[tuple[Recording, str, str]], overrides: Overrides) -> None:
    """Give each recording one label, with a note on where it is from."""
    usual = gesture_names.usual_names(Counter(gesture_names.tidy(label) for _, label, _ in found)) | {"0": REST}
    for recording, label, source in found:
        written = gesture_names.tidy(label)
        names, note = gesture_names.final_names({written: usual[written]}, overrides.renaming(), source)
        recording.labels.fill(check_name(names[written]))
        recording.notes = (
            *(old for old in recording.notes if not old.startswith(("Labels:", gesture_names.POSSIBLE))),
            note,
        )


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
                f"{part.origin} differs from {first.origin} in channels, rate or rectification; read them one by one, "
                "or give --rate."
            )
        gaps |= {start: 0} | {start + at: lost for at, lost in part.gaps.items()}
        start += len(part.emg)
    sensed = any(part.motion is not None for part in recordings)
    shared = [
        name
        for name, values in first.extras.items()
        if all(name in part.extras and part.extras[name].shape[1:] == values.shape[1:] for part in recordings)
    ]
    return Recording(
        np.concatenate([part.emg for part in recordings]),
        np.concatenate([part.labels for part in recordings]),
        first.rate,
        motion=np.concatenate([_motion_of(part) for part in recordings]) if sensed else None,
        gaps=gaps,
        rectified=first.rectified,
        simulated=any(part.simulated for part in recordings),
        origin=origin,
        extras={name: np.concatenate([part.extras[name] for part in recordings]) for name in shared},
        notes=[f"{len(recordings)} files joined.", *dict.fromkeys(note for part in recordings for note in part.notes)],
    )


def _motion_of(recording: Recording) -> np.ndarray:
    return np.full((len(recording.emg), 6), np.nan, np.float32) if recording.motion is None else recording.motion
