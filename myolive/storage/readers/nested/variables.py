"""Nested values as a flat list of variables, each with the keys that lead to it."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from myolive.recording import MAX_CHANNELS, MYO_CHANNELS
from myolive.storage.readers.nested.takes import check_take_count
from myolive.storage.readers.tables.headings import TIME_HEADING, is_channel, names_imu, simplify
from myolive.storage.readers.tables.table import Table, check_size, numbers_column

_FEWEST_NUMBERED_CHANNELS = 4


class Unreadable(NamedTuple):
    """An object that only the program that wrote it can read."""

    kind: str


Keys: TypeAlias = tuple[str | int, ...]
Node: TypeAlias = "dict[str, Node] | list[Node] | np.ndarray | Table | Unreadable | None"


@dataclass
class Variable:
    keys: Keys
    name: str
    value: np.ndarray | Table | Unreadable

    @property
    def words(self) -> tuple[str, ...]:
        """The keys that are names rather than places in a list."""
        return tuple(key for key in self.keys if isinstance(key, str) and key)

    @property
    def place(self) -> str:
        """Such as 'reps.fist[2].emg'."""
        path = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in self.keys if key != "")
        return repr(path.removeprefix(".")[:80])

    @property
    def oddity(self) -> str:
        return f" (a MATLAB {self.value.kind})" if isinstance(self.value, Unreadable) else ""

    @property
    def is_numeric(self) -> bool:
        return isinstance(self.value, Table) or (isinstance(self.value, np.ndarray) and self.value.dtype.kind in "biuf")

    @property
    def matrix(self) -> np.ndarray:
        assert isinstance(self.value, np.ndarray)
        return upright(self.value)

    @property
    def rows(self) -> int:
        if isinstance(self.value, Unreadable):
            return 0
        return len(self.value if isinstance(self.value, Table) else self.matrix)

    @property
    def width(self) -> int:
        return len(self.value.columns) if isinstance(self.value, Table) else self.matrix.shape[1]

    def item(self, at: int, count: int) -> "Variable":
        """The part for one of `count` takes, if this has a part for each."""
        if not isinstance(self.value, np.ndarray) or count < 2:
            return self
        values = np.squeeze(self.value)
        return replace(self, value=np.asarray(values[at])) if values.shape[:1] == (count,) else self


def upright(array: np.ndarray) -> np.ndarray:
    """With a row a frame."""
    matrix = array if array.ndim == 2 else array.reshape(-1, 1)
    rows, columns = matrix.shape
    # 8 rows of 64 values, and perhaps a label, could also be windows.
    short_take = rows == MYO_CHANNELS and columns > 32 and columns % MYO_CHANNELS > 2
    return matrix.T if rows == 1 or short_take or (rows <= MAX_CHANNELS and columns > 2 * MAX_CHANNELS + 1) else matrix


def flatten(node: Node, keys: Keys = (), name: str = "") -> Iterator[Variable]:
    if isinstance(node, dict):
        channels = _channels_among(node)
        for key in _in_order(list(node)):
            inner = node[key]
            if key not in channels:
                yield from flatten(inner, (*keys, key), f"{name}.{key}" if name and len(key) == 1 else key or name)
            elif key == channels[0]:
                yield Variable((*keys, ""), "emg" if is_channel(key) else name, _columns(node, channels))
    elif isinstance(node, list):
        for at, inner in enumerate(node):
            yield from flatten(inner, (*keys, at), name)
    elif isinstance(node, np.ndarray) and node.ndim > 2:
        if np.squeeze(node).ndim <= 2:
            yield Variable(keys, name, np.squeeze(node))
        elif not names_imu(name) and (takes := _takes_of(np.squeeze(node))) is not None:
            yield from flatten(list(takes), keys, name)
        else:
            yield Variable(keys, name, node)
    elif node is not None:
        yield Variable(keys, name, node)


def _in_order(keys: list[str]) -> list[str]:
    """Keys that differ only in a number go by it, since programs that write JSON may put idx_10 before idx_2."""
    parts = [re.fullmatch(r"(\D*)(\d{1,18})", key) for key in keys]
    numbered = {part[0]: (part[1], int(part[2])) for part in parts if part}
    alike = len(numbered) == len(keys) and len({stem for stem, _ in numbered.values()}) == 1
    return sorted(keys, key=numbered.__getitem__) if alike else keys


def _channels_among(node: dict[str, Node]) -> list[str]:
    """The keys of a variable a channel: those named like channels, or else the most that differ only in a number."""
    vectors = {
        key: value.size
        for key, value in node.items()
        if isinstance(value, np.ndarray)
        and value.dtype.kind in "iuf"
        and value.size == max(value.shape, default=0) > MYO_CHANNELS
        and not names_imu(key)
        and not TIME_HEADING.fullmatch(simplify(key))
    }
    if len(named := [key for key in vectors if is_channel(key) and re.search(r"\d", key)]) > 1:
        return named
    families = defaultdict(list)
    for key in vectors:
        families[re.sub(r"\d+", "", key)].append(key)
    family = max(families.values(), key=len, default=[])
    alone = not any(map(is_channel, node)) and len({vectors[key] for key in family}) == 1
    return family if alone and _FEWEST_NUMBERED_CHANNELS <= len(family) <= MAX_CHANNELS else []


def _columns(node: dict[str, Node], keys: list[str]) -> Table:
    """A channel that ends early is left blank there, to be reported as damage."""
    columns = [numbers_column(np.asarray(node[key]).ravel()) for key in keys]
    rows = max(map(len, columns))
    check_size(rows, len(columns))
    columns = [
        np.append(column, np.full(rows - len(column), np.nan)) if len(column) < rows else column for column in columns
    ]
    return Table(columns, list(keys), np.arange(1, rows + 1, dtype=np.int32), "")


def _takes_of(array: np.ndarray) -> np.ndarray | None:
    """An array with an axis of a Myo's channels, as (takes, frames, channels)."""
    axes = [axis for axis in (2, 1, 0) if array.ndim == 3 and array.shape[axis] in (MYO_CHANNELS, 2 * MYO_CHANNELS)]
    if not axes or array.dtype.kind not in "iuf" or not array.size:
        return None
    channels = min(axes, key=lambda axis: array.shape[axis])
    takes = np.moveaxis(array, channels, 2)
    # NumPy's users put the takes first, and MATLAB's often last.
    if channels != 2 and (array.flags.f_contiguous or channels == 0) and takes.shape[0] > takes.shape[1]:
        takes = takes.swapaxes(0, 1)
    check_take_count(len(takes))
    return takes
