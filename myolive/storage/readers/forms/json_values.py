"""JSON and JSON lines: lists of numbers become arrays, and lists of frames become tables."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from myolive.errors import InputError
from myolive.recording import MAX_CHANNELS
from myolive.storage.long_json import Long, batches, decode
from myolive.storage.readers.forms.cells import free_numbers
from myolive.storage.readers.forms.documents import MAX_DOCUMENT_BYTES, as_lines
from myolive.storage.readers.forms.parser import as_western, as_windows
from myolive.storage.readers.forms.text import read_text
from myolive.storage.readers.nested.tree import read_tree
from myolive.storage.readers.nested.variables import Node
from myolive.storage.readers.tables.headings import LABEL_HEADINGS, imu_columns, is_channel, simplify, without_band
from myolive.storage.readers.tables.numbers import BLANK, to_number
from myolive.storage.readers.tables.overrides import Overrides
from myolive.storage.readers.tables.table import MAX_COLUMNS, NotARecordingError, Table, Unread, check_size, narrow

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
    pieces, size = [], 0
    for block in blocks:
        pieces.append("\n".join("" if line.lstrip().startswith(("//", "#", "```")) else line for line in block))
        if (size := size + len(pieces[-1])) > MAX_DOCUMENT_BYTES:
            raise InputError(f"it is JSON of over {MAX_DOCUMENT_BYTES >> 20} MB, the limit; save it as CSV.")
    with suppress(ValueError):
        return decode("\n".join(pieces)), []
    garbled: list[int] = []
    sample: list[Any] = []
    whole, first = 0, 1
    for piece in pieces:
        records = _records(piece, first, garbled)
        whole += sum(isinstance(record, dict | list | Long) for record in records)
        sample, first = sample + _some(records), first + piece.count("\n") + 1
        if len(garbled) > whole + 1000:
            break
    if len(garbled) > whole:
        kind = InputError if any("emg" in piece.lower() for piece in pieces) else NotARecordingError
        raise kind("it is not whole JSON; copy it again or save it as CSV.")
    return Long(sample, lambda: filter(None, (_records(piece, 1, []) for piece in pieces))), garbled


def _records(piece: str, first: int, garbled: list[int]) -> list[Any]:
    records = []
    for number, line in enumerate(piece.split("\n"), first):
        try:
            records += [decode(line)] if line.strip() else []
        except ValueError:
            garbled.append(number)
    return records


def _node(value: Any, overrides: Overrides) -> Node:
    sample = value.sample if isinstance(value, Long) else value
    if isinstance(sample, dict):
        # pandas keys a column's values by row number, and a database keys its records by anything.
        items = list(sample.values())
        numbered = len(items) > _LONGEST_PACKET and all(map(str.isdigit, sample))
        alike = len(set(map(type, items)) - {int, type(None)}) <= 1
        if (numbered or len(items) > MAX_CHANNELS) and alike and max(map(_longest_list, _some(items))) <= MAX_CHANNELS:
            return _node(Long(items, lambda: (list(batch.values()) for batch in batches(value))), overrides)
        return {as_windows(key): _node(inner, overrides) for batch in batches(value) for key, inner in batch.items()}
    if not isinstance(sample, list):
        return None if value is None else np.array(_text(value) if isinstance(value, str) else value * 1.0)
    if not any(isinstance(item, dict | list | Long) for item in sample[:_RECORDS_JUDGED]):
        return _vector(value)
    if isinstance(sample[0], list) and (matrix := _numbers(value)) is not None and matrix.ndim == 2:
        return matrix
    lengths = {_longest_list(item) for item in _some(sample)}
    if max(lengths) > MAX_CHANNELS or (min(lengths) > _LONGEST_PACKET and len(lengths) > 1):
        items = [_node(item, overrides) for batch in batches(value) for item in batch]
        rows = [item for item in items if isinstance(item, np.ndarray) and item.ndim == 1 and item.dtype.kind in "if"]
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
    value = value.sample if isinstance(value, Long) else value
    if isinstance(value, dict):
        return max(len(value) * all(map(str.isdigit, value)), *map(_longest_list, value.values()), 0)
    if isinstance(value, list):
        return len(value) if len(value) > MAX_CHANNELS else max(len(value), *map(_longest_list, value), 0)
    return 0


def _numbers(values: Any) -> np.ndarray | None:
    """As an array, if they are all numbers. Left to itself, numpy would make room for the longest text in each cell."""
    try:
        array = np.concatenate([narrow(np.array(batch, float)) for batch in batches(values)])
    except (ValueError, TypeError):
        return None
    # A null becomes NaN, but it is a blank.
    return None if array.ndim > 1 and np.isnan(array).any() else array


def _vector(values: Any) -> np.ndarray:
    if (numbers := _numbers(values)) is not None:
        return numbers
    texts = ["" if value is None else _text(str(value)) for batch in batches(values) for value in batch]
    with suppress(ValueError):  # times of day, for instance
        numbers = np.array([to_number(text, ".") for text in texts])
        if (numbers != BLANK).any():
            return numbers
    return np.array(texts)


def _frames(items: Any, overrides: Overrides) -> Table:
    """A record a frame. In a log of several kinds of record, those with the EMG."""

    def records() -> Iterator[dict[str, Any]]:
        for item in chain.from_iterable(batches(items)):
            yield dict(_fields(item[1] if isinstance(item, list) and item[:1] == ["event"] and item[1:] else item))

    shapes = Counter(map(tuple, records()))
    shape = max(shapes, key=lambda names: (shapes[names] > 1 and any(map(is_channel, names)), shapes[names]))
    needed = set(filter(is_channel, shape)) or set(shape)
    listed = all(name.startswith("[") for name in shape)
    # A record that lacks only some of the channels is kept, to be reported as damage.
    kept = {names: count for names, count in shapes.items() if 2 * len(needed.intersection(names)) > len(needed)}
    total, uses = sum(kept.values()), Counter[str]()
    for names in kept:
        uses.update(dict.fromkeys(names, kept[names]))
    # A field that hardly any record has, such as a note in the first, would make that row look unlike a frame.
    rare = {name for name, count in uses.items() if count <= max(1, total / 100) and name not in shape}
    columns = [
        name for name in dict.fromkeys(chain(shape, *kept)) if name not in rare or simplify(name) in LABEL_HEADINGS
    ]
    check_size(total, len(columns))
    rows = ([record.get(name) for name in columns] for record in records() if tuple(record) in kept)
    table = read_text(as_lines(chain([] if listed else [columns], rows)), overrides, "JSON")
    free_numbers(table)
    if passed := {names: count for names, count in shapes.items() if names and names not in kept}:
        table.notes.append(f"{sum(passed.values())} record(s) with other fields were passed over.")
    for names, count in passed.items():
        values = math.inf if count > 1 and any(map(is_channel, names)) else count * (len(names) - 1)
        table.unread += [] if imu_columns(names) else [Unread(f"records with {max(names, key=is_channel)!r}", values)]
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
