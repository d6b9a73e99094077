"""Labels written as a column for each gesture, which holds 1 while that gesture is made."""

import os
import re
from collections.abc import Sequence

import numpy as np

from myolive.recording import REST, runs
from myolive.storage.readers.labels.gesture_names import usual_name
from myolive.storage.readers.labels.path_labels import suggests_gesture
from myolive.storage.readers.tables.headings import LABEL_HEADINGS, words_of
from myolive.storage.readers.tables.table import Table, is_text

_TRUTH = {"true": 1, "false": 0, "1": 1, "0": 0}


def find_one_hot(table: Table, free: Sequence[int]) -> list[int]:
    """Adjacent columns of 0 and 1, of which no two are 1 at once."""
    flags = {at: values for at in free if (values := _flags(table.columns[at])) is not None}
    marked = np.array([at in flags for at in range(len(table.columns))])
    for start, stop in (span for span in runs(marked) if marked[span[0]]):
        # A flag of another kind, such as "moving", may lie at either end.
        for group in (range(start, stop), range(start, stop - 1), range(start + 1, stop)):
            if len(group) > 1 and _are_classes([flags[at] for at in group], table.headings[group.start : group.stop]):
                return list(group)
    return []


def one_hot_labels(table: Table, columns: list[int]) -> np.ndarray:
    """Named by the headings, or numbered. Rows without a 1 get the label 0, unless that is a column's."""
    flags = np.column_stack([np.asarray(_flags(table.columns[at])) for at in columns])
    headings = [table.headings[at] for at in columns]
    prefix = _class_prefix(headings)
    idle = ~flags.any(axis=1)
    names = [heading.removeprefix(prefix).strip(" ]") for heading in headings]
    if not all(names) or prefix.endswith("["):
        names = [str(at + idle.any()) for at in range(len(columns))]
    has_rest = any(name == "0" or usual_name(name) == REST for name in names)
    return np.array([*names, "" if has_rest else "0"], object)[np.where(idle, -1, flags.argmax(axis=1))]


def _class_prefix(headings: list[str]) -> str:
    """The "label_" of label_fist and label_flexion."""
    shared = os.path.commonprefix(headings)  # noqa: RUF071
    for prefix in (shared, re.sub(r"[^\W_]*$", "", shared)):
        if all(word in (*LABEL_HEADINGS, "is", "y", "onehot") for word in words_of(prefix) or ["?"]):
            return prefix
    return ""


def _flags(column: np.ndarray) -> np.ndarray | None:
    if is_text(column):
        if not len(column) or column[0].strip().lower() not in _TRUTH:
            return None
        column = np.array([_TRUTH.get(cell.strip().lower(), 2) for cell in column])
    return column == 1 if np.isin(column[:100], (0, 1)).all() and np.isin(column, (0, 1)).all() else None


def _are_classes(flags: list[np.ndarray], headings: list[str]) -> bool:
    on = np.sum(flags, axis=0)
    if on.max() != 1:
        return False
    if _class_prefix(headings) or any(map(suggests_gesture, headings)):
        return True
    used = sum(column.any() for column in flags)
    return bool(used > 1 and (on.mean() > 0.95 or not any(headings))) or bool(len(flags) > 2 and on.all())
