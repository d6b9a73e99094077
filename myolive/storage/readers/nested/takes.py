"""Several takes in one file: finding blocks that lie side by side, and putting takes end to end."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from myolive.errors import InputError
from myolive.recording import runs
from myolive.storage.readers.labels.gesture_names import as_text
from myolive.storage.readers.tables.headings import LABEL_HEADINGS, TIME_HEADING, is_channel, simplify, without_band
from myolive.storage.readers.tables.overrides import Overrides
from myolive.storage.readers.tables.table import Table, Take, check_size, is_text

MAX_TAKES = 20_000
_NARROWEST_BLOCK = 4
_MOST_SHARED_COLUMNS = 3


def check_take_count(count: int) -> None:
    if count > MAX_TAKES:
        raise InputError(f"it holds over {MAX_TAKES:,} takes, the limit for a file; split it.")


def split_blocks(table: Table, overrides: Overrides) -> list[Any] | None:
    """Each take under its title, if the table holds several side by side. Two armbands' columns are left together."""
    width = len(table.columns)
    if overrides.emg_columns is not None or width < 2 * _NARROWEST_BLOCK:
        return None
    empty = [not table.headings[at] and not _filled(table.columns[at][:1000]).any() for at in range(width)]
    apart = _between_empty_columns(empty)
    alike = len(apart) > 1 and len(set(map(len, apart))) == 1
    spans = apart if alike else _repeats_of_headings(table.headings[:width])
    shared = [at for at in range(width) if not empty[at] and not any(at in span for span in spans)]
    if not spans or len(shared) > _MOST_SHARED_COLUMNS or any(is_channel(table.headings[at]) for at in shared):
        return None
    titles = _titles(table, spans)
    blocks = [_block(table, span, shared) for span in spans]
    labelled = all(any(simplify(table.headings[at]) in LABEL_HEADINGS for at in span) for span in spans)
    if len(set(map(len, blocks))) == 1:
        bands = all(without_band(title) is not None for title in titles)
        if bands or not (titles[0] or labelled or len(blocks) > 2):
            return None
    return [{title: block} for title, block in zip(titles, blocks, strict=True)]


def _titles(table: Table, spans: list[range]) -> list[str]:
    """From the row that has one for every block and tells most of them apart."""
    rows = ([next(filter(None, row[span.start : span.stop]), "") for span in spans] for row in table.titles)
    telling = [titles for titles in rows if all(titles) and len(set(titles)) > 1]
    return max(telling, key=lambda titles: len(set(titles)), default=[""] * len(spans))


def _filled(column: np.ndarray) -> np.ndarray:
    return column != "" if is_text(column) else ~np.isnan(column)


def _between_empty_columns(empty: list[bool]) -> list[range]:
    spans = [range(start, stop) for start, stop in runs(np.array(empty)) if not empty[start]]
    return [span for span in spans if len(span) >= _NARROWEST_BLOCK]


def _repeats_of_headings(headings: list[str]) -> list[range]:
    names = [simplify(re.sub(r"(?<=\w)\.\d+$", "", heading)) for heading in headings]  # pandas adds .1, .2 to repeats
    counts = Counter(filter(None, names))
    first = next((name for name in names if counts[name] > 1), None)
    starts = [at for at, name in enumerate(names) if name == first]
    if not starts:
        return []
    size = 1
    while size < starts[1] - starts[0] and all(
        names[at + size : at + size + 1] == [names[starts[0] + size]] != [""] for at in starts
    ):
        size += 1
    return [range(at, at + size) for at in starts] if size >= _NARROWEST_BLOCK else []


def _block(table: Table, span: range, shared: list[int]) -> Table:
    """These columns, without the empty rows that a longer take leaves above or below."""
    count = np.sum([_filled(table.columns[at]) for at in span], axis=0)
    used = np.flatnonzero(count > len(span) / 2)
    rows = slice(used[0], used[-1] + 1) if len(used) else slice(0)
    columns, lines = sorted([*shared, *span]), table.lines[rows]
    return replace(
        table,
        columns=[table.columns[at][rows] for at in columns],
        headings=[re.sub(r"(?<=\w)\.\d+$", "", table.headings[at]) for at in columns],
        lines=lines,
        garbled=list(table.garbled),
        notes=list(table.notes),
    )


def stack(tables: Sequence[Table], names: Sequence[tuple[str, ...]], form: str) -> Table:
    """End to end, matching columns by heading. Lines are numbered on from one take to the next."""
    rates = {table.rate for table in tables} - {None}
    if len(rates) > 1:
        raise InputError("its takes state different rates; save those of each rate in a file of their own.")
    keyed = [_by_heading(table) for table in tables]
    headings = {key: table.headings[at] for table, keys in zip(tables, keyed, strict=True) for key, at in keys.items()}
    # A clock is of no use unless every take has it.
    keys = [key for key in headings if not TIME_HEADING.fullmatch(key[0]) or all(key in found for found in keyed)]
    check_size(sum(map(len, tables)), len(keys))
    columns = [
        _joined([table.release(at[key]) if key in at else len(table) for table, at in zip(tables, keyed, strict=True)])
        for key in keys
    ]
    offsets = np.cumsum([0, *(max([*table.lines[-1:], *table.garbled, 0]) for table in tables)]).tolist()
    placed = list(zip(tables, offsets, strict=False))
    return Table(
        columns,
        [headings[key] for key in keys],
        np.concatenate([table.lines + offset for table, offset in placed]),
        form,
        garbled=[line + offset for table, offset in placed for line in table.garbled],
        unread=[part for table in tables for part in table.unread],
        notes=list(dict.fromkeys(note for table in tables for note in table.notes)),
        rate=next(iter(rates), None),
        takes=[Take(name, offset) for name, offset in zip(names, offsets, strict=False)],
    )


def _by_heading(table: Table) -> dict[tuple[str, int], int]:
    """Each column's place, by its heading and how many with that heading come before it."""
    seen: Counter[str] = Counter()
    places = {}
    for at, name in enumerate(map(simplify, table.headings[: len(table.columns)])):
        places[name, seen[name]] = at
        seen[name] += 1
    return places


def _joined(parts: list[np.ndarray | int]) -> np.ndarray:
    """A number stands for so many blanks."""
    if any(is_text(part) for part in parts if not isinstance(part, int)):
        return np.concatenate([np.full(part, "", object) if isinstance(part, int) else as_text(part) for part in parts])
    return np.concatenate([np.full(part, np.nan) if isinstance(part, int) else part for part in parts])
