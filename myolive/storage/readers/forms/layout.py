"""Working out how a text table is laid out, from its first lines."""

import csv
import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import zip_longest

from myolive.recording import MYO_CHANNELS
from myolive.storage.readers.tables.headings import LABEL_HEADINGS, simplify
from myolive.storage.readers.tables.numbers import ERROR_CELL, decimal_mark, is_blank, is_clock, is_list, is_number
from myolive.storage.readers.tables.overrides import Overrides
from myolive.storage.readers.tables.table import NotARecordingError, check_size
from myolive.storage.writing import MARK

_SEPARATORS = "\t;|, "  # the first wins a tie: a comma or space beside another mark is part of the cell
_MOST_TITLE_LINES = 200
_SAMPLED_CELLS = 20_000
_MOST_LISTS_A_FRAME = 8
# As Python prints a list, a tuple, or an array of any library: array('h', [1, 2]) or tensor([1, 2], dtype=int8).
_LIST = re.compile(
    r"""(?:" *)?(?:[A-Za-z_.]{1,20}\((?:'\w',\s?)?)?"""
    r"[\[(]\s*([-+\d.eE]+[ ,;][-+\d\s,;.eE]*)[\])]"
    r"""(?:(?:, ?\w+=[\w.]+)*\))?(?: *")?"""
)
_LIST_OF_LISTS = re.compile(r"[\[(]((?:[\[(][^\[\]()]*[\])],? ?){2,8})[\])]")
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")
_OWN_MARK = re.compile(rf'([,;|\t])[ "]*{MARK}=', re.I)

Row = list[str]


@dataclass
class Layout:
    """How lines become cells.

    lists: numbers come in brackets. nested: one cell lists the channels, without brackets.
    first: how many lines come before the data. ragged: rows leave out their empty last cells.
    """

    separator: str
    lists: bool = False
    nested: bool = False
    decimal: str = "."
    first: int = 0
    width: int = 0
    ragged: bool = False
    headings: list[str] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    text_columns: set[int] = field(default_factory=set)
    clock_columns: set[int] = field(default_factory=set)

    def flatten(self, line: str) -> str:
        """With each bracketed list of numbers, as Python prints one, turned into cells."""
        if not self.lists:
            return line
        line = line.replace("][", " ")  # the Myo SDK's sample prints each value in brackets of its own
        return _LIST.sub(lambda found: self.separator.join(_items(found[1])), _plain(line))

    def split(self, line: str) -> Row:
        if '"' not in line:
            return line.split() if self.separator == " " else line.split(self.separator)
        try:
            if self.separator == " ":
                line = line.strip().replace("\t", " ")
            return next(csv.reader([line], delimiter=self.separator, skipinitialspace=True), [])
        except csv.Error:
            return [line]


def _items(listed: str) -> list[str]:
    return re.findall(r"[^\s,;|]+", listed)


def _plain(line: str) -> str:
    """With np.int8(3) as 3, and a packet's list of frames as one list."""
    line = _NUMPY_SCALAR.sub(r"\1", line) if "np." in line else line
    return _LIST_OF_LISTS.sub(lambda found: "[" + re.sub(r"[][()]", "", found[1]) + "]", line)


def listed_frames(line: str) -> list[str]:
    """A line for each frame, if this one is a whole take printed as a list of lists, perhaps after its label."""
    start = re.match(r"([^\[(]{0,100})\[[\[(]", line)
    frames = _LIST.findall(line) if start else []
    if not start or len(frames) <= _MOST_LISTS_A_FRAME:
        return [line]
    label = start[1].strip(' \t,;:="')
    return [",".join([*_items(frame), label]) for frame in frames]


def is_filler(line: str) -> bool:
    """An empty row or a comment. A row that begins with a spreadsheet's error is neither."""
    content = line.strip(' \t,;|"\x1a\0\ufeff\u00a0')
    if not content.startswith(("#", "//", "%", "```")):
        return not content
    if not ERROR_CELL.match(content):
        return True
    cells = re.split(r'[\s,;|"]+', content)
    damaged = len(cells) > 3 and 2 * sum(is_number(cell) or is_blank(cell) for cell in cells) > len(cells)
    return not (damaged or content.startswith(("#N", "#VALUE!", "#REF!", "#DIV/0!")))


def find_layout(lines: list[str], overrides: Overrides) -> Layout:
    layout = _own_layout(lines) or find_separator(lines, overrides)
    rows: dict[int, Row] = {}
    cells = 0
    for at, line in enumerate(lines):
        if at >= layout.first and not is_filler(line):
            rows[at] = layout.split(layout.flatten(line))
            cells += len(rows[at])
            if cells > _SAMPLED_CELLS and len(rows) > 10:
                break
    data = {at: row for at, row in rows.items() if _is_data(row)}
    rows = {at: row for at, row in rows.items() if at in data or not any(map(ERROR_CELL.fullmatch, row))}
    if len(data) < max(1, (len(rows) - _MOST_TITLE_LINES) / 2) or len(data) < min(5, len(rows) / 4):
        remedy = "" if "".join(lines[:5]).isascii() else ", or name its --encoding"
        raise NotARecordingError(f"it holds no rows of numbers; give a recording with one row a frame{remedy}.")
    _find_width(layout, list(data.values()), lines[min(data) :])
    full = [at for at, row in data.items() if len(row) == layout.width or layout.ragged]
    _find_columns(layout, [data[at] for at in full], overrides)
    if not layout.headings:
        _find_header(layout, lines, rows, full)
        layout.text_columns |= {at for at, name in enumerate(layout.headings) if simplify(name) in LABEL_HEADINGS}
        layout.clock_columns -= layout.text_columns
    return layout


def _own_layout(lines: list[str]) -> Layout | None:
    """Myolive's own header settles what labels, which can be any text, might otherwise confuse."""
    for at, line in enumerate(lines[:_MOST_TITLE_LINES]):
        if "=" in line and (found := _OWN_MARK.search(line[:100_000])):
            layout = Layout(found[1], first=at + 1)
            layout.headings = [cell.strip() for cell in layout.split(line)]
            layout.text_columns = set([at for at, name in enumerate(layout.headings) if name.lower() == "label"][:1])
            return layout
    return None


def find_separator(lines: list[str], overrides: Overrides) -> Layout:
    start = [line for line in lines[: 2 * _MOST_TITLE_LINES] if not is_filler(line) and line[0] != "#"]
    above, below = start[: len(start) // 2], start[len(start) // 2 :]
    content = [line[:5000] for line in below[:30]]
    listing = (_LIST.search(_plain(line)) and sum(map(line.count, ", ;")) > 2 for line in content)
    lists = sum(map(bool, listing)) > len(content) / 2
    if not lists and not overrides.separator and (outer := _around_lists(above, below[:3])):
        return Layout(outer, nested=True)

    def numbers_found(separator: str) -> float:
        if not (lists or any(separator in line or (separator == " " and len(line.split()) > 1) for line in content)):
            return 0
        layout = Layout(separator, lists)
        rows = [layout.split(layout.flatten(line))[:100] for line in content]
        # The share of cells that are numbers, not their count, which splitting "1,5;2,5" at commas would win.
        cells = [cell for row in rows for cell in row if cell.strip()]
        splits = sum(len(row) > 1 for row in rows) > len(rows) / 2
        numbers = sum(is_number(cell) and not cell.endswith(",") for cell in cells)
        return numbers / len(cells) if splits and cells else 0

    return Layout(overrides.separator or max(_SEPARATORS, key=numbers_found), lists)


def _around_lists(above: list[str], data: list[str]) -> str | None:
    """The separator of a table in which one cell lists the channels with another, as in "3;-7;9;...,fist"."""
    for outer in _SEPARATORS:
        layout = Layout(outer)
        rows = [layout.split(line) for line in data]
        listed = [cell for row in rows for cell in row if is_list(cell)]
        # A line that does not split is one cell only if quotes say so.
        split = all(len(row) > 1 or re.fullmatch(r'\s*"[^"]*"\s*', line) for row, line in zip(rows, data, strict=True))
        padding = outer == " " and any(re.search("[,;|] ", line) for line in data)
        if not rows or len(listed) < len(rows) or not split or padding:
            continue
        marks = {",": r"\d,\d", " ": r"(?<![\d.,-])\d{1,3}\s\d{3}(?!\d)"}
        if outer not in marks or not re.search(marks[outer], data[0]) or '"' in data[0]:
            return outer
        # It may mark decimals or thousands. A header settles that; failing one, whole frames of a Myo do.
        header = next((line for line in above[::-1] if not re.search(r"(?<!\w)\d", line)), None)
        if len(layout.split(header)) == len(rows[0]) if header else not len(_items(listed[0])) % MYO_CHANNELS:
            return outer
    return None


def _is_data(row: Row) -> bool:
    if (numbers := sum(map(is_number, row))) == len(row):
        return numbers > 0
    if 2 * numbers < len(row) and any(map(is_list, row)):
        return True
    return numbers > 0 and 2 * numbers >= len(row) - sum(map(is_blank, row))


def _find_width(layout: Layout, data: list[Row], lines: list[str]) -> None:
    widths = Counter(map(len, data))
    usual = [width for width, count in widths.items() if count >= max(10, 0.02 * len(data))]
    layout.width = max(usual, default=widths.most_common(1)[0][0])
    if len(layout.headings) in widths:
        layout.width = len(layout.headings)
    check_size(1, layout.width)
    # Columns that end early show only far down.
    spread = [line for line in lines[:: max(1, len(lines) // 500)] if not is_filler(line)]
    short = sum(len(layout.split(layout.flatten(line))) < layout.width for line in spread)
    layout.ragged = short >= max(10, 0.2 * len(spread))


def _find_columns(layout: Layout, data: list[Row], overrides: Overrides) -> None:
    numeric = []
    for at, column in enumerate(list(zip_longest(*data, fillvalue=""))[: layout.width]):
        if at in layout.text_columns:
            continue
        counted = Counter(column[len(column) > 1 :])
        cells = Counter({cell: count for cell, count in counted.items() if not is_blank(cell)})
        if 2 * sum(count for cell, count in cells.items() if not is_number(cell)) > cells.total():
            layout.text_columns.add(at)
        elif 2 * sum(count for cell, count in cells.items() if is_clock(cell)) > cells.total():
            layout.clock_columns.add(at)
        else:
            numeric.append(list(cells))
    layout.decimal = overrides.decimal or decimal_mark(numeric)


def _find_header(layout: Layout, lines: list[str], rows: dict[int, Row], full: list[int]) -> None:
    layout.first = next((at for at in full[:5] if not _is_header(layout, rows[at])), full[0])
    above = [(at, line) for at, line in enumerate(lines[: layout.first]) if line.strip(' \t,;|"')]
    numbered = [rows[at][0].strip() for at in full[:3]] in (["0", "1", "2"], ["1", "2", "3"])
    headers = []
    for at, line in above[-_MOST_TITLE_LINES:]:
        header = _widen(layout, layout.split(line.lstrip("#% ") if is_filler(line) else line), lines[layout.first])
        named = sum(bool(cell.strip()) for cell in header)
        filled = sum(not is_blank(cell) for cell in rows[layout.first])
        if len(header) == layout.width - 1 and not is_blank(rows[layout.first][-1]) and numbered:
            header = ["", *header]  # as R writes row names
        fits = filled <= len(header) and named <= layout.width
        if fits and 2 * named > filled and _is_header(layout, header):
            known = any(simplify(cell) in LABEL_HEADINGS for cell in header)
            headers.append((len({cell.strip() for cell in header}), known, -at, header))
    # Of several header rows, such as groups, names and units, the one that tells most columns apart.
    *_, place, header = max(headers, default=(0, False, 1, []))
    layout.headings = [cell.strip() for cell in header]
    if layout.first - 1 in rows and layout.first - 1 != -place:
        cells = layout.flatten(lines[layout.first - 1]).split(layout.separator)
        stamped = bool(header) and len(cells) > 1 and is_number(cells[0])
        if stamped or (_is_data(cells) and sum(is_number(cell) and not is_clock(cell) for cell in cells) > 1):
            layout.first -= 1  # no title but a garbled first row, to be reported
    layout.titles = [line for at, line in above if at != -place and at < layout.first]


def _is_header(layout: Layout, row: Row) -> bool:
    if any(map(is_list, row)):
        return False
    cells = [cell.strip() for at, cell in enumerate(row) if at not in layout.text_columns and not is_blank(cell)]
    digits = [cell for cell in cells if is_number(cell)]
    # pandas heads unnamed columns 0, 1, 2 and so on.
    counting = any(digits == [str(start + at) for at in range(len(digits))] for start in (0, 1))
    if len(digits) == len(cells):
        return (counting and len(digits) >= 4) or (not cells and layout.nested)
    return counting or 2 * len(digits) < len(cells)


def _widen(layout: Layout, header: Row, line: str) -> Row:
    """One heading for each number of a bracketed list, where the file has one for the whole list."""
    if not layout.lists or len(header) >= layout.width:
        return header
    cells = layout.split(_LIST.sub(lambda found: f"[{len(_items(found[1]))}", _plain(line)))
    if len(cells) != len(header):
        return header
    counts = [int(found[1]) if (found := re.fullmatch(r"\[(\d{1,4})", cell.strip())) else 0 for cell in cells]
    return [
        name
        for heading, count in zip(header, counts, strict=True)
        for name in ([f"{heading.strip()}[{at + 1}]" for at in range(count)] or [heading])
    ]
