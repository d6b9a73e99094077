"""The columns that are neither channels, time nor labels."""

import re
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from myolive.storage.readers.tables.table import Table, is_text


def gather(columns: Iterable[tuple[str, np.ndarray]]) -> dict[str, np.ndarray]:
    """Columns of numbers by name, with "glove[1]", "glove[2]" and so on as one matrix. Empty ones are left out."""
    groups = defaultdict(list)
    for heading, column in columns:
        if not is_text(column):
            groups[re.sub(r"\[\d+\]$", "", heading)].append((heading, column))
    extras = {}
    for name in list(groups):
        headings, group = zip(*groups.pop(name), strict=True)
        if not all(np.isnan(column).all() for column in group):
            extras[name] = group[0] if headings == (name,) else np.column_stack(group)
    return extras


def stretch_slower(table: Table, columns: Iterable[int]) -> bool:
    """Spread out columns that were sampled more slowly and written from the top, as some laboratory loggers do."""
    found = False
    for at in columns:
        column = table.columns[at]
        count = 0 if is_text(column) else int(np.count_nonzero(~np.isnan(column)))
        if count < 10 or np.isnan(column[:count]).any():
            continue
        ratio = round(len(table) / count)
        if ratio > 1 and abs(count * ratio - len(table)) <= 2 * ratio:
            table.columns[at] = np.interp(np.arange(len(table)) / ratio, np.arange(count), column[:count])
            table.notes.append(f"Sampled {ratio} times more slowly, and interpolated: {table.describe([at])}.")
            found = True
    return found
