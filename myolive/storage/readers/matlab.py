"""The matrices of a MATLAB 5 to 7 file. scipy's loadmat crashes the interpreter on some damaged ones."""

import struct
import zlib
from collections.abc import Iterator

import numpy as np

from myolive.errors import InputError
from myolive.storage.readers.table import MAX_FILE_BYTES

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMBERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_NUMERIC_CLASSES = range(6, 16)
_CELL, _STRUCT, _CHARACTERS = 1, 2, 4
_ENCODINGS = {2: "latin-1", 4: "utf-16", 16: "utf-8", 17: "utf-16", 18: "utf-32"}
_COMPLEX = 0x800
_LONGEST_TEXT = 100


def read_matrices(content: bytes) -> dict[str, np.ndarray]:
    """By name: numbers, rows or cells of short text, and the fields of a single struct."""
    order = {b"IM": "<", b"MI": ">"}[content[_HEADER_BYTES - 2 : _HEADER_BYTES]]
    if struct.unpack_from(f"{order}H", content, _HEADER_BYTES - 4) != (0x100,):
        raise InputError("it is a MATLAB 7.3 file; save it again in MATLAB with save(name, '-v7').")
    matrices: dict[str, np.ndarray] = {}
    room = MAX_FILE_BYTES
    for kind, body in _elements(memoryview(content)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            # The first 8 bytes give the size of the rest.
            _, size = struct.unpack(f"{order}II", zlib.decompressobj().decompress(body, 8))
            if (room := room - size) < 0:
                raise InputError(
                    f"it unpacks to more than {MAX_FILE_BYTES >> 30} GB, the limit for a recording; split it."
                )
            inflater = zlib.decompressobj()
            unpacked = inflater.decompress(body, size + 16)
            if not inflater.eof:
                raise ValueError("its checksum was not reached")
            kind, body = next(_elements(memoryview(unpacked), order))
        if kind == _MATRIX:
            for name, matrix in _variables(body, order):
                matrices[f"{name} ({len(matrices)})" if name in matrices else name] = matrix
    return matrices


def _variables(body: memoryview, order: str, field: str = "") -> list[tuple[str, np.ndarray]]:
    if not body:
        return []
    parts = _elements(body, order)
    (flags,) = struct.unpack_from(f"{order}I", next(parts)[1])
    kind = flags & 0xFF
    if kind not in (_CELL, _STRUCT, _CHARACTERS, *_NUMERIC_CLASSES) or flags & _COMPLEX:
        return []
    shape = np.frombuffer(next(parts)[1], f"{order}u4").tolist()
    name = bytes(next(parts)[1]).decode() or field
    if kind in _NUMERIC_CLASSES:
        number, values = next(parts)
        return [(name, np.frombuffer(values, order + _NUMBERS[number]).reshape(shape, order="F"))]
    if kind == _STRUCT and shape == [1, 1]:
        (width,), names = struct.unpack(f"{order}I", next(parts)[1]), bytes(next(parts)[1])
        fields = (names[at : at + width].split(b"\0")[0].decode() for at in range(0, len(names), width))
        return [found for key, (_, part) in zip(fields, parts, strict=True) for found in _variables(part, order, key)]
    if kind == _CHARACTERS and len(shape) == 2 and all(shape) and shape[1] <= _LONGEST_TEXT:
        number, values = next(parts)
        ending = "" if number in (2, 16) else "-le" if order == "<" else "-be"
        text = bytes(values).decode(_ENCODINGS[number] + ending, "replace")
        return [(name, np.array([text[row :: shape[0]] for row in range(min(shape[0], len(text)))]))]
    if kind == _CELL:
        cells = [_variables(part, order, name) for _, part in parts]
        if all(matrix.size == 1 for cell in cells for _, matrix in cell):
            return [(name, np.array([str(cell[0][1].item()) if cell else "" for cell in cells]))]
    return []


def _elements(content: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and body of each element."""
    at = 0
    while at < len(content):
        kind, size = struct.unpack_from(f"{order}II", content, at)
        if kind >> 16:  # a small one, with its size and body inside the tag
            yield kind & 0xFFFF, content[at + 4 : at + 4 + (kind >> 16)]
            at += 8
        elif kind and at + 8 + size <= len(content):
            yield kind, content[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        else:
            raise EOFError
