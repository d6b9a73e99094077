"""Takes that lie one below the other in a table, told apart by titles or by a column."""

import re

import numpy as np

from myolive.recording import runs
from myolive.storage.readers.labels.gesture_names import tidy
from myolive.storage.readers.labels.path_labels import suggests_gesture
from myolive.storage.readers.nested.takes import check_take_count
from myolive.storage.readers.tables.headings import LABEL_HEADINGS, PERSON_HEADING, TAKE_HEADING, simplify
from myolive.storage.readers.tables.table import DOUBT, Table, Take, is_text

_SHORTEST_TAKE = 20
_KEY_AND_NAME = re.compile(r"(\w+) *[:=,;\t] *(.+)")


def find_titled_takes(table: Table) -> None:
    """Make takes of the rows below each title, if titles such as "fist" or "# gesture: hello" head the rows."""
    if table.takes or not len(table) or min(table.remarks, default=np.inf) > table.lines[0]:
        return
    # Of several remarks above the same row, the title is the one that names a gesture.
    titles: dict[int, tuple[bool, int, str]] = {}
    for line, remark in table.remarks.items():
        keyed = _KEY_AND_NAME.fullmatch(remark)
        name = keyed[2] if keyed and simplify(keyed[1]) in LABEL_HEADINGS else remark
        row, title = int(np.searchsorted(table.lines, line)), (name != remark or suggests_gesture(name), line, name)
        titles[row] = max(titles.get(row, title), title)
    titles.pop(len(table), None)
    naming = [names_gesture for names_gesture, _, _ in titles.values()]
    if len(titles) < 2 or 2 * sum(naming) <= len(naming) or np.median(np.diff([*titles, len(table)])) < _SHORTEST_TAKE:
        return
    check_take_count(len(titles))
    table.takes = [Take((name,), line) for _, line, name in titles.values()]
    table.garbled = [line for line in table.garbled if line not in table.remarks]


def break_between_takes(table: Table, timed: bool) -> None:
    """Put a gap where a column shows that the person changes or, failing a clock, that another take begins."""
    for at, column in enumerate(table.columns):
        name = simplify(table.headings[at])
        person = PERSON_HEADING.fullmatch(name)
        if not (person or (TAKE_HEADING.fullmatch(name) and not timed)):
            continue
        rows = np.flatnonzero(column != "" if is_text(column) else np.isfinite(column))
        if np.count_nonzero(column[rows[1:]] != column[rows[:-1]]) * _SHORTEST_TAKE > len(column):
            continue
        starts = rows[[start for start, _ in runs(column[rows])]]
        names = [tidy(value).casefold() for value in column[starts]]
        starts = starts[[start for start, _ in runs(np.array(names, object))]]
        # A count that returns to 0 in between marks the prompts of one unbroken recording.
        if len(starts) < 2 or (not person and 2 * np.sum(column[starts] == 0) >= max(3, len(starts) - 1)):
            continue
        table.breaks += table.lines[starts[1:]].tolist()
        table.notes.append(f"There is a gap wherever {table.describe([at])} changes.")
        if person:
            table.notes.append(f"{DOUBT}{table.describe([at])} names several people; save each in a file of their own.")
