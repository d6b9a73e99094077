"""JSON and JSON lines: lists of numbers become arrays, and lists of frames become tables."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from myolive.errors import InputError
from myolive.recording import MAX_CHANNELS
from myolive.storage.readers.forms.cells import free_numbers
from myolive.storage.readers.forms.documents import MAX_DOCUMENT_BYTES, as_lines
from myolive.storage.readers.forms.parser import as_western, as_windows
from myolive.storage.readers.forms.text import read_text
from myolive.storage.readers.nested.tree import read_tree
from myolive.storage.readers.nested.variables import Node
from myolive.storage.readers.tables.headings import is_channel, without_band
from myolive.storage.readers.tables.numbers import BLANK, to_number
from myolive.storage.readers.tables.overrides import Overrides
from myolive.storage.readers.tables.table import MAX_COLUMNS, NotARecordingError, Table, check_size

_RECORDS_JUDGED = 50
_LONGEST_PACKET = 16
_LONGEST_TEXT = 200


def read_json(blocks: Iterable[list[str]], overrides: Overrides) -> Table:
    """Frames, columns or takes at any depth, or one record a line, such as a log of Myo Connect's messages."""
    document, garbled = _parse(blocks)
    table = read_tree(_node(document, overrides), "JSON", overrides, as_written=True)
    if garbled and table.takes and not overrides.skip_damaged:
        raise InputError(f"line {garbled[0]}, which may be a whole take, is garbled; mend it or pass --skip-damaged.")
    table.garbled += garbled
    return table


def _parse(blocks: Iterable[list[str]]) -> tuple[Any, list[int]]:
    """The document, and the lines that are not JSON."""
    lines: list[str] = []
    size = 0
    for block in blocks:
        lines += ["" if line.lstrip().startswith(("//", "#", "```")) else line for line in block]
        if (size := size + sum(map(len, block))) > MAX_DOCUMENT_BYTES:
            raise InputError(f"it is JSON of over {MAX_DOCUMENT_BYTES >> 20} MB, the limit; save it as CSV.")
    with suppress(ValueError):
        return json.loads("\n".join(lines)), []
    records, garbled = [], []
    for number, line in enumerate(lines, 1):
        try:
            records += [json.loads(line)] if line.strip() else []
        except ValueError:
            garbled.append(number)
        if len(garbled) > len(records) + 1000:
            break
    if len(garbled) > sum(isinstance(record, dict | list) for record in records):
        cut_recording = any("emg" in line.lower() for line in lines)
        raise (InputError if cut_recording else NotARecordingError)(
            "it is not whole JSON; copy it again or save it as CSV."
        )
    return records, garbled


def _node(value: Any, overrides: Overrides) -> Node:
    if isinstance(value, dict):
        # pandas keys a column's values by row number, and a database keys its records by anything.
        items = list(value.values())
        numbered = len(items) > _LONGEST_PACKET and all(map(str.isdigit, value))
        alike = len(set(map(type, items)) - {int, type(None)}) <= 1
        if (numbered or len(items) > MAX_CHANNELS) and alike and max(map(_longest_list, _some(items))) <= MAX_CHANNELS:
            return _node(items, overrides)
        return {as_windows(key): _node(inner, overrides) for key, inner in value.items()}
    if not isinstance(value, list):
        return None if value is None else np.array(_text(value) if isinstance(value, str) else value * 1.0)
    if not any(isinstance(item, dict | list) for item in value[:_RECORDS_JUDGED]):
        return _vector(value)
    if isinstance(value[0], list) and (matrix := _numbers(value)) is not None and matrix.ndim == 2:
        return matrix
    lengths = {_longest_list(item) for item in _some(value)}
    if max(lengths) > MAX_CHANNELS or (min(lengths) > _LONGEST_PACKET and len(lengths) > 1):
        items = [_node(item, overrides) for item in value]
        rows = [item for item in items if isinstance(item, np.ndarray) and item.ndim == 1 and item.dtype.kind == "f"]
        return np.array(rows) if len(rows) == len(items) and len(set(map(len, rows))) == 1 else items
    try:
        return _frames(value, overrides)
    except NotARecordingError:
        return None


def _text(value: str) -> str:
    return as_western(value[:_LONGEST_TEXT])


def _some(items: list[Any]) -> list[Any]:
    return items[:: 1 + len(items) // _RECORDS_JUDGED] + items[-1:]


def _longest_list(value: Any) -> int:
    if isinstance(value, dict):
        return max(len(value) * all(map(str.isdigit, value)), *map(_longest_list, value.values()), 0)
    if isinstance(value, list):
        return len(value) if len(value) > MAX_CHANNELS else max(len(value), *map(_longest_list, value), 0)
    return 0


def _numbers(values: list[Any]) -> np.ndarray | None:
    """As an array, if they are all numbers. Left to itself, numpy would make room for the longest text in each cell."""
    try:
        array = np.array(values, float)
    except (ValueError, TypeError):
        return None
    # A null becomes NaN, but it is a blank.
    return None if array.ndim > 1 and np.isnan(array).any() else array


def _vector(values: list[Any]) -> np.ndarray:
    if (numbers := _numbers(values)) is not None:
        return numbers
    texts = ["" if value is None else _text(str(value)) for value in values]
    with suppress(ValueError):  # times of day, for instance
        numbers = np.array([to_number(text, ".") for text in texts])
        if (numbers != BLANK).any():
            return numbers
    return np.array(texts)


def _frames(items: list[Any], overrides: Overrides) -> Table:
    """A record a frame. In a log of several kinds of record, those with the EMG."""
    events = (item[1] if isinstance(item, list) and item[:1] == ["event"] and item[1:] else item for item in items)
    records = [dict(_fields(event)) for event in events]
    shapes = Counter(map(tuple, records))
    shape = max(shapes, key=lambda names: (any(map(is_channel, names)), shapes[names]))
    needed = set(filter(is_channel, shape)) or set(shape)
    for other in shapes:
        if (named := set(filter(is_channel, other))) and not named & needed:
            raise InputError(
                f"some of its records hold {min(needed)!r} and others {min(named)!r}; save each kind by itself."
            )
    listed = all(name.startswith("[") for name in shape)
    # A record that lacks only some of the channels is kept, to be reported as damage.
    kept = {names for names in shapes if 2 * len(needed.intersection(names)) > len(needed)}
    frames = [record for record in records if tuple(record) in kept]
    names = list(dict.fromkeys(name for found in (shape, *shapes) if found in kept for name in found))
    check_size(len(frames), len(names))
    rows: list[list[Any]] = [*([] if listed else [names]), *([frame.get(name) for name in names] for frame in frames)]
    table = read_text(as_lines(rows), overrides, "JSON")
    free_numbers(table)
    if len(frames) < len(records):
        table.notes.append(f"{len(records) - len(frames)} record(s) with other fields were passed over.")
    return table


def _fields(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            within = name and (len(key) == 1 or without_band(name) is not None)
            yield from _fields(inner, f"{name}.{key}" if within else key)
    elif isinstance(value, list):
        for at, inner in enumerate(value[: MAX_COLUMNS + 1], 1):
            yield from _fields(inner, f"{name}[{at}]")
    else:
        yield name, value
