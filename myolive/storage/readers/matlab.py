"""The numeric matrices of a MATLAB 5 to 7 file. scipy's loadmat crashes the interpreter on some damaged ones."""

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
_COMPLEX = 0x800


def read_matrices(content: bytes) -> dict[str, np.ndarray]:
    """By name. Text, cells and structs are left out."""
    order = {b"IM": "<", b"MI": ">"}[content[_HEADER_BYTES - 2 : _HEADER_BYTES]]
    if struct.unpack_from(f"{order}H", content, _HEADER_BYTES - 4) != (0x100,):
        raise InputError("it is a MATLAB 7.3 file; save it again in MATLAB with save(name, '-v7').")
    matrices, room = {}, MAX_FILE_BYTES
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
        if kind != _MATRIX or not body:
            continue
        parts = _elements(body, order)
        (flags,) = struct.unpack_from(f"{order}I", next(parts)[1])
        if flags & 0xFF in _NUMERIC_CLASSES and not flags & _COMPLEX:
            (_, shape), (_, name), (number, values) = next(parts), next(parts), next(parts)
            matrix = np.frombuffer(values, order + _NUMBERS[number])
            matrices[bytes(name).decode()] = matrix.reshape(np.frombuffer(shape, f"{order}u4"), order="F")
    return matrices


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
