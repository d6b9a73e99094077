"""What every reader produces: columns whose meaning is not yet known."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from myolive.errors import InputError

MAX_FILE_BYTES = 2 * 2**30
MAX_CELLS = 300_000_000
MAX_COLUMNS = 4097
DOUBT = "Doubtful: "  # a note that begins so is also given as a warning
_SAMPLE_STRETCHES, _STRETCH_ROWS = 20, 1000
_LINES_NAMED, _NAMED = 20, 5


class NotARecordingError(InputError):
    """A file that holds something else, or nothing. Among a folder's files it is passed over."""


class Take(NamedTuple):
    """One of several in a file: the keys or titles above it, and how many lines the takes before it have."""

    names: tuple[str, ...]
    offset: int


class Unread(NamedTuple):
    """Something that is not part of the signal. `values` counts them, or is infinite if it must not be left out."""

    place: str
    values: float
    sample: np.ndarray = np.empty(0)


@dataclass
class Table:
    """Columns of equal length. Text is an object array; among numbers, NaN is a blank and infinity a written NaN.

    headings: one a column, "" where there is none.
    lines: the line or row of the file that each row came from.
    garbled: lines that could not be read as a row.
    rate: what the file itself says or its form implies.
    titles: the cells of each other row above the data.
    takes: empty unless there are several.
    breaks: other lines that do not follow on from the one before.
    remarks: by line, the comments and lone pieces of text among the rows.
    unread: what the file holds besides these columns, unless it is named as motion or as made from the EMG.
    """

    columns: list[np.ndarray]
    headings: list[str]
    lines: np.ndarray
    form: str
    garbled: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    rate: float | None = None
    titles: list[list[str]] = field(default_factory=list)
    takes: list[Take] = field(default_factory=list)
    breaks: list[int] = field(default_factory=list)
    remarks: dict[int, str] = field(default_factory=dict)
    unread: list[Unread] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.lines)

    def keep(self, rows: np.ndarray) -> None:
        for at, column in enumerate(self.columns):
            self.columns[at] = column[rows]
        self.lines = self.lines[rows]

    def sample(self, at: int, most: int | None = None) -> np.ndarray:
        """Some of a column's values, as text or floats."""
        values = self.columns[at][sample_rows(len(self))[:most]]
        return values if is_text(values) else values.astype(float)

    def release(self, at: int) -> np.ndarray:
        """Hand a column over, so that a long recording is not in memory twice."""
        column, self.columns[at] = self.columns[at], np.empty(0)
        return column

    def takes_of(self, lines: np.ndarray) -> np.ndarray:
        """The number of the take that each line is in."""
        return np.searchsorted([take.offset for take in self.takes[1:]], lines)

    def describe_lines(self, lines: np.ndarray) -> str:
        """Such as "lines 3, 7-9" or "line 4 of take 2". The lines are in order."""
        if not self.takes:
            return f"line{'s' if len(lines) > 1 else ''} {ranges(lines.tolist())}"
        takes = self.takes_of(lines)
        first = lines[takes == takes[0]] - self.takes[takes[0]].offset
        more = ", and more in later takes" if len(first) < len(lines) else ""
        return f"line{'s' if len(first) > 1 else ''} {ranges(first.tolist())} of take {takes[0] + 1}{more}"

    def describe(self, columns: Sequence[int]) -> str:
        """Such as "column 10 (class)" or "columns 2-9"."""
        if len(columns) > 1:
            return f"columns {ranges(at + 1 for at in columns)}"
        heading = self.headings[columns[0]]
        return f"column {columns[0] + 1}" + (f" ({heading[:40]!r})" if heading else "")


def table_of(matrix: np.ndarray, form: str) -> Table:
    """A table without headings, from a (rows, columns) array."""
    check_size(*matrix.shape)
    columns = [numbers_column(column) for column in matrix.T]
    return Table(columns, [""] * len(columns), np.arange(1, len(matrix) + 1, dtype=np.int32), form)


def numbers_column(values: np.ndarray) -> np.ndarray:
    return narrow(np.where(np.isfinite(values), values, math.inf) if values.dtype.kind == "f" else values)


def narrow(values: np.ndarray) -> np.ndarray:
    """As int16 if that loses nothing, else as floats. Not int8, in which abs(-128) overflows."""
    with np.errstate(invalid="ignore"):
        whole = values.astype(np.int16)
    return whole if np.array_equal(whole, values) else np.ascontiguousarray(values, float)


def sample_rows(count: int) -> np.ndarray:
    """Stretches from all through a table, so that a long one takes no longer to judge."""
    if count <= _SAMPLE_STRETCHES * _STRETCH_ROWS:
        return np.arange(count)
    starts = np.linspace(0, count - _STRETCH_ROWS, _SAMPLE_STRETCHES).astype(int)
    return (starts[:, None] + np.arange(_STRETCH_ROWS)).ravel()


def is_text(column: np.ndarray) -> bool:
    return column.dtype == object


def fits_limits(rows: int, columns: int) -> bool:
    return rows * columns <= MAX_CELLS and columns <= MAX_COLUMNS


def check_size(rows: int, columns: int) -> None:
    if not fits_limits(rows, columns):
        raise InputError(f"it has over {MAX_CELLS:,} cells or {MAX_COLUMNS:,} columns, a recording's limit; split it.")


def some_of(names: Iterable[str]) -> str:
    names = list(dict.fromkeys(names))
    return ", ".join(names[:_NAMED]) + (f" and {len(names) - _NAMED} more" if names[_NAMED:] else "")


def ranges(numbers: Iterable[int]) -> str:
    """Such as "3, 7-9"."""
    spans: list[list[int]] = []
    for number in numbers:
        if spans and number == spans[-1][1] + 1:
            spans[-1][1] = number
        else:
            spans.append([number, number])
    text = ", ".join(f"{first}" if first == last else f"{first}-{last}" for first, last in spans[:_LINES_NAMED])
    return text + (" and more" if len(spans) > _LINES_NAMED else "")
