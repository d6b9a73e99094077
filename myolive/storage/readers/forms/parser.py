"""Lines to columns, a block at a time: by numpy where the block is clean, else line by line."""

import math
import re
from functools import cache

import numpy as np

from myolive.errors import InputError
from myolive.recording import runs
from myolive.storage.readers.forms.layout import Layout, is_filler
from myolive.storage.readers.tables.numbers import BLANK, to_number
from myolive.storage.readers.tables.table import Table, check_size, narrow

_MOST_GARBLED_LINES = 100_000
_BLANK_TEXT = "-iNfiNiTy"  # numpy reads it as BLANK, and no label holds it
_AROUND_A_REMARK = ' \t,;|"#%/*=-:[]<>\ufeff\u00a0'
_REMARK = re.compile(r"[^\W\d_][\w :=,\t;-]{0,60}")
_UNDECODED = re.compile("[\udc80-\udcff]")


class Parser:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.kinds = np.dtype(
            [(f"c{at}", object if at in layout.text_columns else float) for at in range(layout.width)]
        )
        self.columns = [_Growing() for _ in range(layout.width)]
        self.lines = _Growing()
        self.garbled: list[int] = []
        self.remarks: dict[int, str] = {}
        self.next_line = layout.first + 1
        self.last = ""
        self.guessed_encoding = False

    def take(self, block: list[str]) -> None:
        numbers = np.arange(self.next_line, self.next_line + len(block), dtype=np.int32)
        self.next_line += len(block)
        check_size(self.next_line, self.layout.width)
        self.last = block[-1]
        if self.layout.lists:
            block = list(map(self.layout.flatten, block))
        rows = self._read_clean(block)
        if rows is None:
            rows, numbers = self._read_each(block, numbers)
        self.lines.append(numbers)
        for at, growing in enumerate(self.columns):
            column = rows[f"c{at}"]
            growing.append(self._shared_text(column) if column.dtype == object else _marked(column))

    def _read_clean(self, block: list[str]) -> np.ndarray | None:
        layout, separator = self.layout, self.layout.separator
        text = "\n".join(block)
        if layout.clock_columns or not text.strip() or any(part in text for part in ("#", "-i", "-I")):
            return None
        if layout.decimal == ",":
            if "." in text or separator == "," or layout.text_columns:
                return None
            text = text.replace(",", ".")
        if separator != " ":
            if separator * (layout.width - 1) in text and layout.width > 1:
                return None  # an empty row
            gap, filled = separator * 2, separator + _BLANK_TEXT + separator
            text = f"\n{text}\n".replace(gap, filled).replace(gap, filled)
            text = text.replace(f"{separator}\n", f"{separator}{_BLANK_TEXT}\n")
            text = text.replace(f"\n{separator}", f"\n{_BLANK_TEXT}{separator}")[1:-1]
        try:
            rows = np.loadtxt(
                text.split("\n"), self.kinds, None, None if separator == " " else separator, quotechar='"', ndmin=1
            )
        except ValueError:
            return None
        return rows if len(rows) == len(block) else None

    def _read_each(self, block: list[str], numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        layout = self.layout
        value_of = cache(lambda cell: to_number(as_windows(cell), layout.decimal))  # each spelling once
        readers = [str if at in layout.text_columns else value_of for at in range(layout.width)]
        rows, kept = [], []
        for number, line in zip(numbers.tolist(), block, strict=True):
            if is_filler(line):
                self._note_remark(number, line)
                continue
            cells = layout.split(line)
            if len(cells) < layout.width and layout.ragged:
                cells += [""] * (layout.width - len(cells))
            elif len(cells) > layout.width and is_filler("".join(cells[layout.width :])):
                del cells[layout.width :]
            try:
                rows.append(tuple([read(cell) for read, cell in zip(readers, cells, strict=True)]))
                kept.append(number)
            except ValueError:
                if [cell.strip() for cell in cells] != layout.headings:  # files joined end to end repeat it
                    self.garbled.append(number)
                    self._note_remark(number, line)
        if len(self.garbled) > _MOST_GARBLED_LINES:
            raise InputError(f"it stops being a table at line {self.garbled[0]}; mend it or check --separator.")
        return np.array(rows, self.kinds), np.array(kept, np.int32)

    def _note_remark(self, number: int, line: str) -> None:
        if len(self.remarks) < _MOST_GARBLED_LINES and (remark := as_remark(line)):
            self.remarks[number] = remark

    def _shared_text(self, column: np.ndarray) -> np.ndarray:
        shared = np.empty(len(column), object)
        for start, stop in runs(column):
            text = column[start].replace(_BLANK_TEXT, "")
            self.guessed_encoding |= bool(_UNDECODED.search(text))
            shared[start:stop].fill(as_western(text))
        return shared

    def finish(self, form: str) -> Table:
        layout = self.layout
        columns = [growing.finish() for growing in self.columns]
        headings = [as_windows(name) for name in layout.headings] + [""] * (layout.width - len(layout.headings))
        for at in layout.clock_columns:
            columns[at] = _across_midnight(columns[at])
            headings[at] = "time of day (s)"
        while len(columns) > 1 and not headings[len(columns) - 1] and _is_empty(columns[-1]):
            columns.pop()  # each line ends with a separator
        table = Table(columns, headings, self.lines.finish(), form, self.garbled, remarks=self.remarks)
        if self.guessed_encoding:
            table.notes.append("The text is not UTF-8; it was read as Windows-1252 (--encoding).")
        if not is_filler(self.last) and len(table) > 1 and table.lines[-1] == self.next_line - 1:
            self._drop_if_cut(table)
        return table

    def _drop_if_cut(self, table: Table) -> None:
        """The last line has no line end. Many programs write none, so it stays unless it looks cut short."""
        before, last = table.columns[-1][-2:]
        if isinstance(last, str):
            cut = last != before and before.startswith(last)
        else:
            cut = (math.isnan(last) and not math.isnan(before)) or (abs(before) > 1000 and abs(last) < abs(before) / 5)
        if cut or len(self.layout.split(self.layout.flatten(self.last))) < self.layout.width:
            table.garbled.append(int(table.lines[-1]))
            table.keep(np.arange(len(table) - 1))


class _Growing:
    """An array that grows in place. Joining pieces at the end would need the memory twice."""

    def __init__(self) -> None:
        self.values: np.ndarray = np.empty(0, np.int16)
        self.count = 0

    def append(self, more: np.ndarray) -> None:
        self.values = self.values.astype(np.result_type(self.values, more), copy=False)
        start, self.count = self.count, self.count + len(more)
        if self.count > len(self.values):
            self.values.resize(self.count + self.count // 8, refcheck=False)
        self.values[start : self.count] = more

    def finish(self) -> np.ndarray:
        self.values.resize(self.count, refcheck=False)
        return self.values


def as_remark(line: str) -> str:
    """The words of a line that could be the title of the rows below it, without the marks around them."""
    found = re.split(r"[,;|\t]{2}", as_windows(line).strip(_AROUND_A_REMARK), maxsplit=1)[0]
    return found if _REMARK.fullmatch(found) else ""


def as_western(text: str) -> str:
    """A name in Windows-1252, unless it is plainly in some other code page."""
    if _UNDECODED.search(text) and 2 * sum(not letter.isascii() for letter in text) >= len(text.replace(" ", "")) > 2:
        raise InputError("its text is neither UTF-8 nor Western European; name it with --encoding.")
    return as_windows(text)


def as_windows(text: str) -> str:
    """With each byte that is not UTF-8 read as Windows-1252."""
    return _UNDECODED.sub(lambda found: bytes([ord(found[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def _is_empty(column: np.ndarray) -> bool:
    return column.dtype.kind == "f" and bool(np.isnan(column).all())


def _marked(column: np.ndarray) -> np.ndarray:
    """With blanks and written NaNs as a Table has them."""
    values = narrow(column)
    if values.dtype.kind == "f":
        values[np.isnan(column)] = math.inf
        values[column == BLANK] = math.nan
    return values


def _across_midnight(seconds: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        steps = np.diff(seconds.astype(float), prepend=seconds[:1])
    # A spreadsheet shows only minutes and seconds, which wrap each hour.
    return seconds + np.cumsum(86_400 * (np.abs(steps + 86_400) < 60) + 3600 * (np.abs(steps + 3600) < 1))
