"""Which of a file's variables are EMG: one take, many takes, or two armbands worn together."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from myolive.errors import InputError
from myolive.recording import MAX_CHANNELS, MYO_CHANNELS
from myolive.storage.readers.labels.path_labels import suggests_gesture
from myolive.storage.readers.meaning.columns import find_roles, is_copy
from myolive.storage.readers.nested.takes import check_take_count
from myolive.storage.readers.nested.variables import Keys, Unreadable, Variable
from myolive.storage.readers.tables import headings as known
from myolive.storage.readers.tables.headings import LABEL_HEADINGS, is_channel, names_copy, names_imu, simplify
from myolive.storage.readers.tables.overrides import Overrides
from myolive.storage.readers.tables.table import NotARecordingError, Table, Unread, is_text, some_of, table_of

_SHORTEST_TAKE = 20
_CONTAINERS = ("table", "timetable", "timeseries", "dataset", "containers.Map", "dictionary", "object")
_ROWS_JUDGED = 2000


def find_signals(variables: list[Variable], overrides: Overrides) -> tuple[list[Variable], list[Variable], list[str]]:
    """The takes, the other variables, and notes on the choice."""
    # A few numbers are a setting, unless they are named as EMG.
    numeric = [
        one
        for one in variables
        if one.is_numeric and one.rows * one.width > (1 if is_channel(one.name) else _SHORTEST_TAKE)
    ]
    candidates = [one for one in numeric if _may_be_emg(one)] or (numeric if overrides.emg_columns else [])
    if not candidates:
        raise _nothing_found(variables, numeric)
    widths = {one.keys: _channel_count(one, overrides) if len(candidates) > 1 else 1 for one in candidates}
    main = max(candidates, key=lambda one: (widths[one.keys] > 0, *_rank(one), one.rows * one.width))
    if isinstance(main.value, np.ndarray) and main.value.ndim > 2:
        raise InputError(f"it holds an array of shape {main.value.shape}; save it with one row a frame.")
    alike = [one for one in candidates if one is main or 0 < widths[one.keys] == widths[main.keys]]
    signals = [one for one in alike if one is main or _is_another_take(one, main)]
    check_take_count(len(signals))
    chosen = {signal.keys for signal in signals}
    passed = some_of(repr(one.name) for one in alike if one.keys not in chosen and one.width >= MYO_CHANNELS)
    notes = [f"{main.name!r} was taken for the EMG, not {passed}."] if passed else []
    if bands := _bands(signals):
        notes.append(f"Two or more armbands, side by side: {', '.join(band.place for band in bands[0])}.")
        signals = list(map(_side_by_side, bands))
    return signals, [one for one in variables if one.keys not in chosen], notes


def unread_parts(variable: Variable, signal: Variable, labelled: bool) -> list[Unread]:
    """A variable that was not used, for the last check to judge."""
    if isinstance(value := variable.value, Unreadable):
        labels = value.kind == "categorical" or simplify(variable.name) in (*LABEL_HEADINGS, "y", simplify(signal.name))
        matters = (labels and not labelled) or (value.kind in _CONTAINERS and not any(map(names_imu, variable.words)))
        return [Unread(variable.place + variable.oddity, math.inf)] if matters else []
    if not variable.is_numeric or not _may_be_emg(variable) or any(map(names_copy, variable.words)):
        return []
    return [Unread(variable.place, variable.rows, column) for column in _first_rows(variable)]


def _may_be_emg(variable: Variable) -> bool:
    """By its name, and that of the struct it is in."""
    words, name = variable.words, simplify(variable.name)
    heads_a_column = name in LABEL_HEADINGS or known.TIME_HEADING.fullmatch(name)
    if name in ("label", "labels", "y") or (variable.width == 1 and heads_a_column):
        return False
    other = any(map(names_imu, words[-2:])) or known.names_feature(variable.name)
    return any(map(is_channel, words[-1:])) or not other


def _nothing_found(variables: list[Variable], numeric: list[Variable]) -> InputError:
    if odd := next((variable for variable in variables if variable.oddity), None):
        return InputError(
            f"{odd.place}{odd.oddity} can be read only by MATLAB; save its numbers as a plain matrix, or as CSV."
        )
    if found := some_of(repr(variable.name) for variable in numeric):
        return NotARecordingError(f"it holds IMU readings, features or labels ({found}); give the EMG file.")
    return NotARecordingError("it is without a list of frames or a matrix of numbers; save the EMG as one.")


def _channel_count(variable: Variable, overrides: Overrides) -> int:
    table = variable.value
    if not isinstance(table, Table):
        return variable.width
    if all(map(is_channel, table.headings)):
        return variable.width
    try:
        return len(find_roles(table, replace(overrides, label_column="none")).emg) if len(table) else 0
    except NotARecordingError:
        return 0
    except InputError:
        return variable.width


def _rank(variable: Variable) -> tuple[bool, ...]:
    named = is_channel(variable.name) and variable.rows >= _SHORTEST_TAKE
    return not any(map(names_copy, variable.words)), simplify(variable.name) == "emg", named


def _is_another_take(variable: Variable, main: Variable) -> bool:
    """Whether something with as many channels as the EMG is more of it."""
    if _rank(variable)[0] < _rank(main)[0]:
        return False
    namesake = known.words_of(variable.name) == known.words_of(main.name)
    stacked = isinstance(main.keys[-1], int) and variable.rows == main.rows
    if variable.rows < _SHORTEST_TAKE and not (namesake and (stacked or is_channel(main.name))):
        return False
    if variable.keys[:-1] == main.keys[:-1] and variable.rows == main.rows and not isinstance(main.value, Table):
        if main.width == 1 and isinstance(main.keys[-1], str):
            return suggests_gesture(variable.name) and suggests_gesture(main.name)
        if not namesake and (_copies(variable, main) or is_channel(main.name) > is_channel(variable.name)):
            return False
    return namesake or main.width >= MYO_CHANNELS or isinstance(main.value, Table) or suggests_gesture(variable.name)


def _first_rows(variable: Variable) -> list[np.ndarray]:
    columns = variable.value.columns if isinstance(variable.value, Table) else variable.matrix.T[:MAX_CHANNELS]
    return [column[:_ROWS_JUDGED].astype(float) for column in columns if not is_text(column)]


def _copies(variable: Variable, signal: Variable) -> bool:
    """Whether it is the signal again, scaled or filtered. An exact copy counts as another take."""
    if variable.rows != signal.rows:
        return False
    ours, theirs = _first_rows(variable), _first_rows(signal)
    return 2 * sum(is_copy(column, theirs) for column in ours) > len(ours) and not np.array_equal(ours, theirs)


def _bands(signals: list[Variable]) -> list[list[Variable]] | None:
    """For each take, its armbands, if every signal's name says which it is from."""
    if len(signals) == 2 and signals[0].rows == signals[1].rows and signals[0].keys[:-1] == signals[1].keys[:-1]:
        numbered = [simplify(signal.name) for signal in signals]
        if numbered in (["emg1", "emg2"], ["emg", "emg2"], ["emg0", "emg1"]):
            return [signals]
    takes: dict[Keys, list[Variable]] = defaultdict(list)
    for signal in signals:
        rests = [known.without_band(key) if isinstance(key, str) else None for key in signal.keys]
        takes[tuple(key if rest is None else rest for key, rest in zip(signal.keys, rests, strict=True))].append(signal)
    ordered = [sorted(bands, key=lambda band: band.place.casefold()) for bands in takes.values()]
    return ordered if all(len(bands) > 1 for bands in ordered) else None


def _side_by_side(bands: list[Variable]) -> Variable:
    first = bands[0]
    if len({band.rows for band in bands}) > 1:
        found = " and ".join(f"{band.place} has {band.rows} frames" for band in bands[:2])
        raise InputError(f"it holds two armbands that do not keep step ({found}); save each in a file of its own.")
    if not any(isinstance(band.value, Table) for band in bands):
        return replace(
            first, name="emg" if is_channel(first.name) else "", value=np.hstack([band.matrix for band in bands])
        )
    tables = [band.value if isinstance(band.value, Table) else table_of(band.matrix, "") for band in bands]
    columns = [column for table in tables for column in table.columns]
    headings = [heading for table in tables for heading in table.headings[: len(table.columns)]]
    return replace(first, value=replace(tables[0], columns=columns, headings=headings))
