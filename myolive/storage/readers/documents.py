"""Workbooks and JSON, turned into the lines of a text table."""

import json
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, BinaryIO

from myolive.errors import InputError
from myolive.storage.readers.columns import LABEL_HEADINGS, simplify
from myolive.storage.readers.overrides import Overrides
from myolive.storage.readers.table import MAX_COLUMNS, NotARecordingError, Table, check_size
from myolive.storage.readers.text import read_text

MAX_DOCUMENT_BYTES = 256 * 2**20
_MOST_SHEET_ROWS = 2**20
_ROWS_AT_ONCE = 2500
_RATE_NAMES = ("rate", "fs", "frequency", "samplerate", "samplingrate")


def read_workbook(file: BinaryIO, overrides: Overrides) -> Table:
    """The first sheet that holds a table."""
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and other things that are not read
        sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
        for sheet in sheets:
            sheet.reset_dimensions()  # many programs state them wrongly
            rows = islice(sheet.iter_rows(values_only=True), _MOST_SHEET_ROWS)
            try:
                return read_text(_blocks(rows), overrides, f"sheet {sheet.title!r} of a workbook with {len(sheets)}")
            except NotARecordingError:
                continue
    raise NotARecordingError("no sheet holds a table of numbers; give a recording with one row a frame.")


def read_json(blocks: Iterable[list[str]], overrides: Overrides) -> Table:
    """A list of frames, an object of columns, or one record a line, such as a log of Myo Connect's messages."""
    lines: list[str] = []
    size = 0
    for block in blocks:
        lines += block
        if (size := size + sum(map(len, block))) > MAX_DOCUMENT_BYTES:
            raise InputError(f"it is JSON of over {MAX_DOCUMENT_BYTES >> 20} MB, the limit; save it as CSV.")
    garbled = []
    try:
        document = json.loads("\n".join(lines))
    except ValueError:
        document = []
        for number, line in enumerate(lines, 1):
            try:
                document += [json.loads(line)] if line.strip() else []
            except ValueError:
                garbled.append(number)
        if len(garbled) > len(document):
            raise NotARecordingError("it is not whole JSON; copy it again or save it as CSV.") from None
    records = [dict(_flatten(record)) for record in _records(document)]
    shapes = Counter(tuple(sorted(record)) for record in records)
    if not shapes:
        raise NotARecordingError("it is JSON without a list of frames; give a recording.")
    shape = max(shapes, key=lambda names: (any("emg" in name.lower() for name in names), shapes[names]))
    frames = [record for record in records if tuple(sorted(record)) == shape]
    names = list(frames[0])
    check_size(len(frames), len(names))
    header = [] if all(name.startswith("[") for name in names) else [names]
    table = read_text(_blocks([*header, *([frame[name] for name in names] for frame in frames)]), overrides, "JSON")
    table.garbled += garbled
    if len(frames) < len(records):
        table.notes.append(f"{len(records) - len(frames)} record(s) with other fields were passed over.")
    for name, value in document.items() if isinstance(document, dict) else ():
        if simplify(name) in _RATE_NAMES and isinstance(value, int | float):
            table.rate = value
    return table


def _records(document: Any) -> list[Any]:
    if isinstance(document, list):
        return [item[1] if isinstance(item, list) and item[:1] == ["event"] and item[1:] else item for item in document]
    if not isinstance(document, dict):
        return []
    lists = {name: value for name, value in document.items() if isinstance(value, list)}
    # pandas writes each column as an object, by row number.
    lists = lists or {
        name: list(value.values())
        for name, value in document.items()
        if isinstance(value, dict) and value and all(map(str.isdigit, value))
    }
    label = {name: value for name, value in document.items() if simplify(name) in LABEL_HEADINGS and name not in lists}
    if not lists:
        records = max(map(_records, document.values()), key=len, default=[])
        return [label | record if label and isinstance(record, dict) else record for record in records]
    longest = max(map(len, lists.values()))
    columns = {name: value for name, value in lists.items() if len(value) == longest}
    return [{**dict(zip(columns, row, strict=True)), **label} for row in zip(*columns.values(), strict=True)]


def _flatten(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flatten(inner, f"{name}.{key}" if name and len(key) == 1 else key)
    elif isinstance(value, list):
        for at, inner in enumerate(value[: MAX_COLUMNS + 1], 1):
            yield from _flatten(inner, f"{name}[{at}]")
    else:
        yield name, value


def _blocks(rows: Iterable[Sequence[Any]]) -> Iterator[list[str]]:
    rows, width = iter(rows), 0
    while block := list(islice(rows, _ROWS_AT_ONCE)):
        check_size(1, widest := max(map(len, block)))
        width = width or widest
        # A lone cell of text may be a whole line of a CSV that the spreadsheet did not split.
        yield [
            str(row[0] or 0) if width == 1 and row else "\t".join([*map(_cell, row), *[""] * (width - len(row))])
            for row in block
        ]
    yield [""]


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return '"' + " ".join(value.splitlines()).replace('"', '""') + '"'
    return "" if value is None else str(int(value) if isinstance(value, bool) else value)
