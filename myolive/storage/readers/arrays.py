"""Binary forms: bare frames, NumPy files and MATLAB files such as NinaPro's."""

import io
import math
import zipfile
from collections.abc import Mapping
from typing import BinaryIO

import numpy as np

from myolive.errors import InputError
from myolive.recording import MAX_CHANNELS, MYO_CHANNELS
from myolive.storage.readers.columns import EMG_HEADING, LABEL_HEADINGS, simplify
from myolive.storage.readers.matlab import read_matrices
from myolive.storage.readers.table import (
    MAX_CELLS,
    MAX_COLUMNS,
    NotARecordingError,
    Table,
    check_size,
    numbers_column,
    table_of,
)
from myolive.storage.readers.units import LARGEST_ENVELOPE

NINAPRO = "a NinaPro MATLAB file"
_RATE_NAMES = ("frequency", "fs", "rate", "srate", "sr", "samplerate", "samplingrate", "samplingfrequency")


def read_bare(file: BinaryIO, size: int) -> Table:
    """Frames of 8 values and nothing else. Only one way of reading the bytes gives values that a Myo can."""
    head = file.read(2**16)
    kind = next((kind for kind in ("<i2", ">i2", "<f4", "<f8", "<i4", "i1") if _plausible(head, kind)), None)
    if kind is None:
        raise NotARecordingError("it is not in a form that myolive knows; save it as CSV with one row a frame.")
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


def read_npy(file: BinaryIO) -> Table:
    return _from_variables({"data": _array(file)}, "a NumPy file")


def read_npz(archive: zipfile.ZipFile) -> Table:
    variables = {}
    for name in archive.namelist():
        with archive.open(name) as member:
            variables[name.removesuffix(".npy")] = _array(io.BytesIO(member.read(archive.getinfo(name).file_size)))
    return _from_variables(variables, "a NumPy archive")


def _array(file: BinaryIO) -> np.ndarray:
    # np.load would allocate whatever shape the header claims before it reads any data.
    old = np.lib.format.read_magic(file) == (1, 0)
    shape, fortran, kind = (np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0)(file)
    if kind.hasobject:
        raise NotARecordingError("it holds pickled objects, which could run code; save it as a plain array or CSV.")
    check_size(math.prod(shape), 1)
    return np.frombuffer(file.read(), kind, math.prod(shape)).reshape(shape, order="F" if fortran else "C")


def read_matlab(file: BinaryIO) -> Table:
    variables = read_matrices(file.read())
    ninapro = {"emg", "stimulus", "repetition"} <= variables.keys() or {"emg", "restimulus"} <= variables.keys()
    table = _from_variables(variables, NINAPRO if ninapro else "a MATLAB file")
    if ninapro and table.rate is None and (channels := variables["emg"].shape[1]) not in (8, 16):
        table.rate = 100 if channels == 10 else 2000
        table.notes.append(f"NinaPro's {channels}-channel databases are sampled at {table.rate} Hz.")
    return table


def _from_variables(variables: Mapping[str, np.ndarray], form: str) -> Table:
    """The largest matrix, or the one called emg, and beside it every variable that is as long."""
    numeric = {name: array for name, array in variables.items() if array.dtype.kind in "biuf" and array.size > 1}
    if not numeric:
        raise NotARecordingError("it holds no matrix of numbers; save the EMG as one, with one row a frame.")
    main = max(numeric, key=lambda name: (simplify(name) == "emg", numeric[name].size, _is_channel(name)))
    if numeric[main].ndim > 2:
        raise InputError(f"it holds an array of shape {numeric[main].shape}; save it with one row a frame.")
    matrix = _upright(numeric[main])
    table = table_of(matrix, form)
    for name, array in numeric.items():
        rows, width = _upright(array).shape if array.ndim == 2 else (0, 0)
        if name != main and width == matrix.shape[1] >= MYO_CHANNELS and min(rows, len(matrix)) > MAX_CHANNELS:
            if rows != len(matrix) and (_is_channel(name) or not _is_channel(main)):
                raise InputError(f"{main!r} and {name!r} could each be the EMG; save each in a file of its own.")
            table.notes.append(f"{main!r} was taken for the EMG, not {name!r}.")
    for name, array in variables.items():
        if array.size == 1 and array.dtype.kind in "iuf" and simplify(name) in _RATE_NAMES:
            table.rate = float(array.item())
        elif name != main and array.ndim in (1, 2) and array.dtype.kind in "biufSU":
            targets = name.lower() == "y" and matrix.shape[1] >= MYO_CHANNELS  # as in scikit-learn's X and y
            _add_variable(table, "label" if targets else name, _upright(array))
    if matrix.shape[1] == 1 and _is_channel(main):
        table.headings[0] = main  # the other channels may be variables like it
    elif matrix.shape[1] <= MAX_CHANNELS and (_is_channel(main) or len(table.columns) > matrix.shape[1]):
        table.headings[: matrix.shape[1]] = [f"emg{at + 1}" for at in range(matrix.shape[1])]
    return table


def _is_channel(name: str) -> bool:
    return bool(EMG_HEADING.fullmatch(simplify(name)))


def _upright(array: np.ndarray) -> np.ndarray:
    matrix = array.reshape(-1, 1) if array.ndim == 1 else array
    rows, columns = matrix.shape
    return matrix.T if rows <= MAX_CHANNELS and (columns > 2 * MAX_CHANNELS + 1 or rows == 1) else matrix


def _add_variable(table: Table, name: str, matrix: np.ndarray) -> None:
    rows, width = matrix.shape
    if matrix.size == 1 and matrix.dtype.kind in "SU" and simplify(name) in LABEL_HEADINGS:
        matrix = np.broadcast_to(matrix, (len(table), 1))
    elif 0 < abs(rows - len(table)) <= 0.001 * len(table):  # some NinaPro files differ by a frame or so
        table.notes.append(f"{name!r} has {rows} rows for {len(table)} frames; it was cut or its last row repeated.")
        matrix = matrix[np.minimum(np.arange(len(table)), rows - 1)]
    if len(matrix) != len(table):
        if simplify(name) in LABEL_HEADINGS:
            table.notes.append(f"{name!r} was left out: it has {rows} rows for {len(table)} frames.")
        return
    if len(table.columns) + width > min(MAX_COLUMNS, MAX_CELLS // len(table)):
        return
    for at, column in enumerate(matrix.T, 1):
        table.columns.append(_text_column(column) if column.dtype.kind in "SU" else numbers_column(column))
        table.headings.append(name if width == 1 else f"{name}[{at}]")


def _text_column(column: np.ndarray) -> np.ndarray:
    text = column.astype(str)
    text.tobytes().decode("utf-32-le")  # numpy would hand Python characters that do not exist
    return text.astype(object)
