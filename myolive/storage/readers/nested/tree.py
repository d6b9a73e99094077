"""From nested variables, as JSON, MATLAB, NumPy archives and workbooks hold them, to one table of every take.

The tree is flattened to variables. Those that are EMG each make a take, and every other variable joins the takes that
it lies beside, or is named in a note.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterator
from dataclasses import replace

import numpy as np

from myolive.errors import InputError
from myolive.recording import MAX_CHANNELS, MYO_CHANNELS
from myolive.storage.readers.labels.path_labels import suggests_gesture
from myolive.storage.readers.nested.signals import find_signals, unread_parts
from myolive.storage.readers.nested.takes import stack
from myolive.storage.readers.nested.variables import Keys, Node, Variable, flatten, upright
from myolive.storage.readers.tables.headings import LABEL_HEADINGS, is_channel, names_imu, pieces_of, simplify
from myolive.storage.readers.tables.overrides import Overrides
from myolive.storage.readers.tables.table import Table, fits_limits, is_text, numbers_column, some_of, table_of

ACTIVE = "groundTruth"
_RATE = re.compile(r"(emg)?(fs|sr|srate|sampl(e|ing)(rate|freq|frequency))(in)?(hz|hertz)?")
_VAGUE_RATES = ("rate", "frequency")
_LEGEND = re.compile(r"classes|gestures|categories|(class|label|gesture|target)(names|list)")


def read_tree(root: Node, form: str, overrides: Overrides, as_written: bool = False) -> Table:
    """`as_written` keeps the columns in the file's order; otherwise the EMG comes first."""
    variables = list(flatten(root))
    signals, others, notes = find_signals(variables, overrides)
    places = {variable.keys: at for at, variable in enumerate(variables)} if as_written else {}
    # Channels are headed alike in every take, or they would not be matched up.
    heading = next((signal.name for signal in signals if is_channel(signal.name)), "")
    if as_written and len(signals) == 1 and not signals[0].width % MYO_CHANNELS:
        heading = signals[0].name
    tables = [_signal_table(signal, form, heading, as_written) for signal in signals]
    used: set[Keys] = set()
    for table, signal, beside in zip(tables, signals, _companions(signals, others), strict=True):
        order = [places.get(signal.keys, 0)] * (width := len(table.columns))
        for variable in beside:
            if _add(table, variable, signal):
                used.add(variable.keys)
                order += [places.get(variable.keys, 0)] * (len(table.columns) - len(order))
        if len(signals) == 1 and not as_written and 1 < width <= MAX_CHANNELS and len(order) > width:
            table.headings[:width] = [name or f"emg{at}" for at, name in enumerate(table.headings[:width], 1)]
        # Without its mask, the rest in a take would be labelled as the gesture.
        masks = [one for one in beside if one.name == ACTIVE and one.rows > MAX_CHANNELS]
        if masks and ACTIVE not in table.headings:
            raise InputError(f"{masks[0].place} has {masks[0].rows} values for {signal.rows} frames; mend it.")
        ranks = np.argsort(order, kind="stable")
        table.columns, table.headings = [table.columns[at] for at in ranks], [table.headings[at] for at in ranks]
    table = tables[0] if len(tables) == 1 else stack(tables, [signal.words for signal in signals], form)
    table.rate = table.rate or next(filter(None, map(_stated_rate, others)), None)
    unused = [one for one in others if one.keys not in used and not (one.name == ACTIVE and ACTIVE in table.headings)]
    if legend := _name_classes(table, others):
        unused = [one for one in unused if one is not legend]
    unused = [one for one in unused if not 0 < one.rows <= MAX_CHANNELS or simplify(one.name) in LABEL_HEADINGS]
    if unused:
        names = some_of(repr(one.name.split(".")[0]) + one.oddity for one in unused)
        notes.append(f"Left out, as neither the EMG nor a value for each frame: {names}.")
    table.notes += notes
    given = (overrides.label, overrides.label_column, overrides.label_pattern) != (None, None, None)
    labelled = given or any(simplify(heading) in LABEL_HEADINGS for heading in table.headings)
    table.unread += [part for one in unused for part in unread_parts(one, signals[0], labelled)]
    return table


def _signal_table(signal: Variable, form: str, heading: str, as_written: bool) -> Table:
    if isinstance(signal.value, Table):
        table = signal.value
        return replace(table, headings=table.headings[: len(table.columns)], form=table.form or form)
    table = table_of(signal.matrix, form)
    if signal.width == 1:
        named = isinstance(signal.keys[-1], str) and not suggests_gesture(signal.name)
        table.headings = [signal.name if named and (as_written or heading) else ""]
    elif heading and signal.width <= MAX_CHANNELS:
        table.headings = [f"{heading}[{at}]" if as_written else f"emg{at}" for at in range(1, signal.width + 1)]
    return table


def _companions(signals: list[Variable], others: list[Variable]) -> Iterator[list[Variable]]:
    """For each signal, the variables that may be about it, nearest first."""
    below = Counter(signal.keys[:depth] for signal in signals for depth in range(len(signal.keys) + 1))
    # Each branch's place among its siblings. A list keeps the places of its empty cells.
    branches: dict[Keys, dict[str | int, int]] = defaultdict(dict)
    endings: dict[Keys, set[str]] = defaultdict(set)
    for keys in filter(None, below):
        siblings = branches[keys[:-1]]
        siblings[keys[-1]] = keys[-1] if isinstance(keys[-1], int) else len(siblings)
        endings[keys[:-1]].update(pieces_of(str(keys[-1]))[1:][-1:])
    counts = {keys: max(siblings.values()) + 1 for keys, siblings in branches.items()}
    beside: dict[Keys, list[Variable]] = defaultdict(list)
    parallel: dict[tuple[Keys, str | int], list[Variable]] = defaultdict(list)
    for variable in others:
        keys = variable.keys
        fork = next(keys[:depth] for depth in range(len(keys), -1, -1) if keys[:depth] in below)
        if below[fork] == 1 or len(keys) <= len(fork) + 1:
            beside[fork].append(variable)
        else:  # as labels{3} goes with emg{3}
            parallel[fork, keys[len(fork) + 1]].append(variable)
    for signal in signals:
        keys, found = signal.keys, []
        for depth in range(len(keys) - 1, -1, -1):
            fork = keys[:depth]
            if below[fork] == 1:
                found += beside[fork]
                continue
            meant = list(_meant_for(keys[depth], beside[fork], endings[fork], branches[fork]))
            if (branch := keys[: depth + 1]) != keys:
                step = keys[depth + 1]
                meant = [variable.item(branches[branch][step], counts[branch]) for variable in meant]
                meant = parallel.get((fork, step), []) + meant
            found += meant
        yield found


def _meant_for(key: str | int, variables: list[Variable], endings: set[str], takes: Container) -> Iterator[Variable]:
    """Of y_train and y_test, only the first goes with X_train, and under the name y. So does a/y with a."""
    for variable in variables:
        *stem, ending = pieces_of(variable.name) or [""]
        if (owner := variable.name.rpartition("/")[0]) and owner in takes:
            yield from [replace(variable, name=variable.name.removeprefix(f"{owner}/"))] if owner == key else []
        elif not stem or ending not in endings:
            yield variable
        elif pieces_of(str(key))[-1:] == [ending]:
            yield replace(variable, name="_".join(stem))


def _stated_rate(variable: Variable, near: bool = False) -> float | None:
    value, name = variable.value, simplify(variable.name)
    if not isinstance(value, np.ndarray) or value.size != 1 or value.dtype.kind not in "iuf":
        return None
    named = _RATE.fullmatch(name) or (near and name in _VAGUE_RATES)
    return float(value.item()) if named and not any(map(names_imu, variable.words)) else None


def _add(table: Table, variable: Variable, signal: Variable) -> bool:
    """Give a take this variable as columns, or as its rate. False if it does not fit."""
    value, name, frames = variable.value, variable.name, len(table)
    if not isinstance(value, np.ndarray) or value.ndim > 2 or not value.size or not frames:
        return False
    if rate := _stated_rate(variable, near=variable.keys[:-1] == signal.keys[: len(variable.keys) - 1]):
        table.rate = table.rate or rate
        return True
    unnamed = value.size == 1 and isinstance(variable.keys[-1], int) and name == signal.name
    if unnamed or (name.lower() == "y" and signal.width >= MYO_CHANNELS):  # as in scikit-learn's X and y
        name = "label"
    matrix = upright(value)
    if simplify(name) in LABEL_HEADINGS and len(matrix) != frames:
        if 1 < matrix.size <= MAX_CHANNELS and matrix.dtype.kind in "biuf" and sorted(matrix.flat)[-2:] == [0, 1]:
            matrix = np.argmax(matrix).reshape(1, 1)  # it was one-hot
        if matrix.size == 1:
            if name in table.headings:
                return True  # a nearer one has been added
            matrix = np.broadcast_to(matrix, (frames, 1))
    elif simplify(name) == "groundtruthindex" and matrix.size == 2 and matrix.dtype.kind in "iuf":
        number = np.arange(1, frames + 1)[:, None]
        name, matrix = ACTIVE, (number >= matrix.flat[0]) & (number <= matrix.flat[1])
    if name == ACTIVE and name in table.headings:
        return True
    # Some NinaPro files differ by a frame or so, and a mask may be made for the take's nominal length.
    if 0 < abs(len(matrix) - frames) <= (0.02 if name == ACTIVE else 0.001) * frames:
        table.notes.append(f"{name!r} has {len(matrix)} rows for {frames} frames; it was cut or its last row repeated.")
        matrix = matrix[np.minimum(np.arange(frames), len(matrix) - 1)]
    if len(matrix) != frames or not fits_limits(frames, len(table.columns) + (width := matrix.shape[1])):
        return False
    for at, column in enumerate(matrix.T, 1):
        table.columns.append(_text_column(column) if column.dtype.kind in "SU" else numbers_column(column))
        table.headings.append(name if width == 1 else f"{name}[{at}]")
    return True


def _text_column(column: np.ndarray) -> np.ndarray:
    same = not column.strides[0]
    text = column[: 1 if same else None].astype(str)
    text.tobytes().decode("utf-32-le")  # numpy would hand Python characters that do not exist
    return text.astype(object).repeat(len(column) if same else 1)


def _name_classes(table: Table, others: list[Variable]) -> Variable | None:
    """Put names in place of numbered labels, if a list of the classes gives them. Returns that list."""
    numbered = [at for at, name in enumerate(table.headings) if simplify(name) in LABEL_HEADINGS]
    numbered = [at for at in numbered if at < len(table.columns) and not is_text(table.columns[at])]
    for legend in others if len(numbered) == 1 else []:
        names, codes = legend.value, table.columns[numbered[0]]
        named = _LEGEND.fullmatch(simplify(legend.name))
        if not (named and isinstance(names, np.ndarray) and names.dtype.kind in "SU"):
            continue
        # With a name for each take or frame, it may be their labels instead, unless both come to the same.
        if names.size in (len(table.takes), len(table)) and (np.diff(codes) < 0).any():
            continue
        # Python counts from 0 and MATLAB from 1, so only one of them may fit.
        fitting = [first for first in (0, 1) if np.isin(codes, np.arange(names.size) + first).all()]
        if 1 < names.size <= MAX_CHANNELS and len(fitting) == 1:
            table.columns[numbered[0]] = _text_column(names.ravel())[codes.astype(int) - fitting[0]]
            table.notes.append(f"The labels' numbers count from {fitting[0]} through the names in {legend.place}.")
            return legend
    return None
