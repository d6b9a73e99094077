"""Which of a file's variables are EMG: one take, many takes, or two armbands worn together."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from myolive.errors import InputError
from myolive.recording import MAX_CHANNELS, MYO_CHANNELS
from myolive.storage.readers.labels.path_labels import suggests_gesture
from myolive.storage.readers.meaning.columns import find_roles, is_copy, is_wave
from myolive.storage.readers.nested.takes import check_take_count
from myolive.storage.readers.nested.variables import Keys, Unreadable, Variable
from myolive.storage.readers.tables.headings import (
    LABEL_HEADINGS,
    TIME_HEADING,
    is_channel,
    names_copy,
    names_feature,
    names_imu,
    simplify,
    without_band,
    words_of,
)
from myolive.storage.readers.tables.overrides import Overrides
from myolive.storage.readers.tables.table import NotARecordingError, Table, is_text, table_of

_SHORTEST_TAKE = 20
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
    passed = [one for one in alike if one.keys not in chosen and one.width >= MYO_CHANNELS and one.rows > MAX_CHANNELS]
    notes = [
        f"{main.name!r} was taken for the EMG, not {name!r}." for name in dict.fromkeys(one.name for one in passed)
    ]
    if len(signals) > 1 and np.median([signal.rows for signal in signals]) < _SHORTEST_TAKE / 2:
        raise InputError(
            f"it holds {len(signals)} pieces of a few frames, such as {main.place}; save them as one matrix."
        )
    if bands := _bands(signals):
        notes.append(f"Two or more armbands, side by side: {', '.join(band.place for band in bands[0])}.")
        signals = list(map(_side_by_side, bands))
    return signals, [one for one in variables if one.keys not in chosen], notes


def check_left_out(variable: Variable, signal: Variable) -> None:
    """Refuse to pass over something that looks like EMG."""
    if not variable.is_numeric or not _may_be_emg(variable) or any(map(names_copy, variable.words)):
        return
    columns = _first_rows(variable)
    fewest = 1 if variable.name == signal.name else min(signal.width, MYO_CHANNELS / 2)
    like = sum(map(is_wave, columns)) >= max(fewest, len(columns) / 2)
    if (like or (is_channel(variable.name) and variable.width > 1)) and not _copies(variable, signal):
        raise InputError(
            f"{signal.place} ({signal.rows} by {signal.width}) and {variable.place} ({variable.rows} by "
            f"{variable.width}) could each be the EMG; save each in a file of its own."
        )


def _may_be_emg(variable: Variable) -> bool:
    """By its name, and that of the struct it is in."""
    words, name = variable.words, simplify(variable.name)
    if name in ("label", "labels", "y") or (
        variable.width == 1 and (name in LABEL_HEADINGS or TIME_HEADING.fullmatch(name))
    ):
        return False
    return any(map(is_channel, words[-1:])) or not (any(map(names_imu, words[-2:])) or names_feature(variable.name))


def _nothing_found(variables: list[Variable], numeric: list[Variable]) -> InputError:
    for variable in variables:
        if isinstance(variable.value, Unreadable):
            return InputError(
                f"{variable.place} is a MATLAB {variable.value.kind}, which only MATLAB can read; "
                "save its numbers as a plain matrix, or as CSV."
            )
    if numeric:
        found = ", ".join(list(dict.fromkeys(repr(variable.name) for variable in numeric))[:5])
        return NotARecordingError(
            f"it holds IMU readings, features or labels ({found}), but no EMG; give the EMG file."
        )
    return NotARecordingError(
        "it is without a list of frames or a matrix of numbers; save the EMG as one, with one row a frame."
    )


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
    namesake = words_of(variable.name) == words_of(main.name)
    if variable.rows < _SHORTEST_TAKE and not (namesake and is_channel(main.name)):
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
        rests = [without_band(key) if isinstance(key, str) else None for key in signal.keys]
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
