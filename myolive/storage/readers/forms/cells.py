"""Numbers that a first reading of the cells gets wrong: those inside text, and points that mark thousands."""

import re
from collections import Counter

import numpy as np

from myolive.storage.readers.meaning.columns import is_signal
from myolive.storage.readers.tables.headings import LABEL_HEADINGS, simplify
from myolive.storage.readers.tables.numbers import is_list
from myolive.storage.readers.tables.table import Table, check_size, is_text, narrow, sample_rows

_NUMBER = re.compile(r"(?:(?<![\d.])-)?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?")
_ROWS_JUDGED = 500
_FEWEST_ROWS = 20


def free_numbers(table: Table) -> None:
    """Give columns of their own to signal inside text, as in "EMG: -3" or "-3;7;9;..."."""
    for at in reversed(range(len(table.columns))):
        column, heading = table.columns[at], table.headings[at]
        if not is_text(column) or simplify(heading) in LABEL_HEADINGS or not (found := _places(column)):
            continue
        count, places = found
        check_size(len(table), len(table.columns) + len(places))
        values = np.full((len(table), count), np.nan)
        for row, cell in enumerate(column):
            if len(numbers := _NUMBER.findall(cell)) == count:
                values[row] = numbers
        columns = [narrow(values[:, place]) for place in places]
        headings = [
            f"{heading}[{number}]" if heading and len(places) > 1 else heading for number in range(1, len(places) + 1)
        ]
        words = np.array([" ".join(re.findall(r"[^\W\d]+", _NUMBER.sub("", cell))) for cell in column], object)
        if len(set(words[np.isfinite(values[:, 0])])) > 1:  # they may be labels, or say which armband
            columns, headings = [words, *columns], ["", *headings]
        table.notes.append(f"Numbers were taken out of the text in {table.describe([at])}, and are counted as columns.")
        table.columns[at : at + 1], table.headings[at : at + 1] = columns, headings


def _places(column: np.ndarray) -> tuple[int, list[int]] | None:
    """How many numbers a cell holds, and which of them are signal."""
    cells = [cell for cell in column[sample_rows(len(column))[:_ROWS_JUDGED]] if cell.strip()]
    numbers = [_NUMBER.findall(cell) for cell in cells]
    count = max(Counter(map(len, numbers)).items(), key=lambda found: found[1], default=(0, 0))[0]
    if count and 2 * sum(map(is_list, cells)) > len(cells):
        return count, list(range(count))
    usual = np.array([found for found in numbers if len(found) == count], float)
    if not count or len(usual) < max(_FEWEST_ROWS, 0.9 * len(cells)):
        return None
    places = [place for place in range(count) if is_signal(usual[:, place])]
    return (count, places) if places else None


def restore_thousands(table: Table) -> None:
    """Mend a count that runs 998, 999, 1.000, 1.001 in a file whose other points mark decimals."""
    for at, column in enumerate(table.columns):
        if column.dtype.kind != "f":
            continue
        head = column[:20_000]
        parted = np.flatnonzero(np.isfinite(head) & (head != np.rint(head)))
        if not len(parted) or parted[0] < 2 or not 500 < head[: parted[0]].max() < 1000 or not 1 < head[parted[0]] < 2:
            continue
        starts = np.flatnonzero(np.diff(column, prepend=np.nan) != 0)
        values = column[starts]
        # "2.000" looks whole, but lies within 1 of its neighbour, which no two whole numbers do.
        close = np.abs(np.diff(values)) < 1
        marked = np.append(close, False) | np.append(False, close)
        mended = np.where(marked.repeat(np.diff(starts, append=len(column))), np.rint(column * 1000), column)
        if np.mean(np.diff(mended) >= 0) > 0.99:
            table.columns[at] = mended
            table.notes.append(f"In {table.describe([at])} a point marks thousands.")
