"""Binary forms: bare frames, NumPy files and MATLAB files such as NinaPro's."""

import io
import math
import zipfile
from typing import BinaryIO

import numpy as np

from myolive.recording import MYO_CHANNELS
from myolive.storage.readers.forms.matlab import read_variables
from myolive.storage.readers.meaning.units import LARGEST_ENVELOPE
from myolive.storage.readers.nested.tree import read_tree
from myolive.storage.readers.nested.variables import Node, flatten
from myolive.storage.readers.tables.headings import is_channel
from myolive.storage.readers.tables.overrides import Overrides
from myolive.storage.readers.tables.table import NotARecordingError, Table, check_size, table_of

NINAPRO = "a NinaPro MATLAB file"


def read_bare(file: BinaryIO, size: int) -> Table:
    """Frames of 8 values and nothing else. Only one way of reading the bytes gives values that a Myo can."""
    head = file.read(2**16)
    kind = next((kind for kind in ("<i2", ">i2", "<f4", "<f8", "<i4", "i1") if _plausible(head, kind)), None)
    if kind is None:
        raise NotARecordingError("it is not in a form that myolive knows; save it as CSV, or name its --encoding.")
    frames, spare = divmod(size, MYO_CHANNELS * np.dtype(kind).itemsize)
    check_size(frames, MYO_CHANNELS)
    values = np.frombuffer(head + file.read(), kind, frames * MYO_CHANNELS).reshape(-1, MYO_CHANNELS)
    table = table_of(values, f"bare {np.dtype(kind).name} frames of {MYO_CHANNELS} channels")
    table.headings = [f"emg{at + 1}" for at in range(MYO_CHANNELS)]
    if spare:
        table.garbled.append(frames + 1)
    return table


def _plausible(head: bytes, kind: str) -> bool:
    with np.errstate(invalid="ignore"):
        values = np.frombuffer(head, kind, len(head) // np.dtype(kind).itemsize).astype(float)
    if len(values) < MYO_CHANNELS or not np.isfinite(values).all():
        return False
    sizes = np.abs(values)
    # Half of a wider number is nearly always 0 or -1.
    if sizes[1::2].max() <= 1 < sizes[::2].max() or sizes[::2].max() == 0:
        return False
    if values.min() >= 0:
        return kind != "i1" and 1 <= np.median(values) <= values.max() < LARGEST_ENVELOPE
    if kind == "i1":  # any bytes are in range, but few others are this close around zero
        return abs(values.mean()) < 3 and sizes.mean() < 45 and 0.2 < (values < 0).mean() < 0.8
    return sizes.max() <= 128 and sizes.mean() > 1e-7


def read_npy(file: BinaryIO, overrides: Overrides) -> Table:
    return read_tree({"data": _array(file)}, "a NumPy file", overrides)


def read_npz(archive: zipfile.ZipFile, overrides: Overrides) -> Table:
    variables: dict[str, Node] = {}
    for name in archive.namelist():
        with archive.open(name) as member:
            variables[name.removesuffix(".npy")] = _array(io.BytesIO(member.read(archive.getinfo(name).file_size)))
    return read_tree(variables, "a NumPy archive", overrides)


def _array(file: BinaryIO) -> np.ndarray:
    # np.load would allocate whatever shape the header claims before it reads any data.
    old = np.lib.format.read_magic(file) == (1, 0)
    shape, fortran, kind = (np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0)(file)
    if kind.hasobject:
        raise NotARecordingError("it holds pickled objects, which could run code; save it as a plain array or CSV.")
    check_size(math.prod(shape), 1)
    return np.frombuffer(file.read(), kind, math.prod(shape)).reshape(shape, order="F" if fortran else "C")


def read_matlab(file: BinaryIO, overrides: Overrides) -> Table:
    variables = read_variables(file.read())
    names = {variable.name for variable in flatten(variables)}
    ninapro = {"emg", "stimulus", "repetition"} <= names or {"emg", "restimulus"} <= names
    table = read_tree(variables, NINAPRO if ninapro else "a MATLAB file", overrides)
    if ninapro and table.rate is None and (channels := sum(map(is_channel, table.headings))) not in (8, 16):
        table.rate = 100 if channels == 10 else 2000
        table.notes.append(f"NinaPro's {channels}-channel databases are sampled at {table.rate} Hz.")
    return table
