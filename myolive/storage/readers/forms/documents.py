"""Workbooks, whose sheets are read as the lines of a text table."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, BinaryIO

from myolive.storage.readers.forms.cells import free_numbers
from myolive.storage.readers.forms.text import read_text
from myolive.storage.readers.nested.takes import split_blocks
from myolive.storage.readers.nested.tree import read_tree
from myolive.storage.readers.nested.variables import Node
from myolive.storage.readers.tables.overrides import Overrides
from myolive.storage.readers.tables.table import NotARecordingError, Table, check_size

MAX_DOCUMENT_BYTES = 256 * 2**20
_MOST_SHEET_ROWS = 2**20
_ROWS_AT_ONCE = 2500


def read_workbook(file: BinaryIO, overrides: Overrides) -> Table:
    """Every sheet that holds EMG."""
    import openpyxl

    tables: dict[str, Node] = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and other things that are not read
        sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
        for sheet in sheets:
            sheet.reset_dimensions()  # many programs state them wrongly
            rows = islice(sheet.iter_rows(values_only=True), _MOST_SHEET_ROWS)
            try:
                table = read_text(as_lines(rows), overrides, f"sheet {sheet.title!r} of a workbook with {len(sheets)}")
            except NotARecordingError:
                continue
            free_numbers(table)
            tables[sheet.title] = split_blocks(table, overrides) or table
    if not tables:
        raise NotARecordingError("no sheet holds a table of numbers; give a recording with one row a frame.")
    only = next(iter(tables.values()))
    return only if len(tables) == 1 and isinstance(only, Table) else read_tree(tables, "a workbook", overrides)


def as_lines(rows: Iterable[Sequence[Any]]) -> Iterator[list[str]]:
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
