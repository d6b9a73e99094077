"""The variables of a MATLAB 5 to 7 file. scipy's loadmat crashes the interpreter on some damaged ones."""

import math
import struct
import zlib
from collections.abc import Iterator

import numpy as np

from myolive.errors import InputError
from myolive.recording import MAX_CHANNELS
from myolive.storage.readers.nested.variables import Node, Unreadable
from myolive.storage.readers.tables.table import MAX_FILE_BYTES

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMBERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_NUMERIC_CLASSES = range(6, 16)
_CELL, _STRUCT, _CHARACTERS, _OPAQUE = 1, 2, 4, 17
_UNREAD = {3: "object", 5: "sparse matrix"}
_ENCODINGS = {2: "latin-1", 4: "utf-16", 16: "utf-8", 17: "utf-16", 18: "utf-32"}
_COMPLEX = 0x800
_LONGEST_TEXT = 100


def read_variables(content: bytes) -> dict[str, Node]:
    """By name: numbers and short text as arrays, a struct as a dict, and cells or several structs as lists."""
    order = {b"IM": "<", b"MI": ">"}[content[_HEADER_BYTES - 2 : _HEADER_BYTES]]
    if struct.unpack_from(f"{order}H", content, _HEADER_BYTES - 4) != (0x100,):
        raise InputError("it is a MATLAB 7.3 file; save it again in MATLAB with save(name, '-v7').")
    variables: dict[str, Node] = {}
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
            name, value = _variable(body, order)
            if name:  # the one without a name holds the insides of objects
                variables[name] = value
    return variables


def _variable(body: memoryview, order: str) -> tuple[str, Node]:
    if not body:
        return "", None
    parts = _elements(body, order)
    (flags,) = struct.unpack_from(f"{order}I", next(parts)[1])
    kind = flags & 0xFF
    if kind == _OPAQUE:
        name, _, class_name = (bytes(next(parts)[1]).decode() for _ in range(3))
        return name, Unreadable(" ".join(class_name.split())[:_LONGEST_TEXT])
    if kind not in (_CELL, _STRUCT, _CHARACTERS, *_NUMERIC_CLASSES, *_UNREAD):
        return "", None
    shape = np.frombuffer(next(parts)[1], f"{order}u4").tolist()
    name = bytes(next(parts)[1]).decode()
    if not all(shape):
        return name, None
    if kind in _UNREAD or flags & _COMPLEX:
        return name, Unreadable(_UNREAD.get(kind, "complex matrix"))
    if kind in _NUMERIC_CLASSES:
        number, values = next(parts)
        return name, np.frombuffer(values, order + _NUMBERS[number]).reshape(shape, order="F")
    if kind == _CHARACTERS:
        if len(shape) != 2 or shape[1] > _LONGEST_TEXT:
            return name, None
        number, values = next(parts)
        ending = "" if number in (2, 16) else "-le" if order == "<" else "-be"
        text = bytes(values).decode(_ENCODINGS[number] + ending, "replace")
        return name, np.array([text[row :: shape[0]] for row in range(min(shape[0], len(text)))])
    items: list[Node]
    if kind == _STRUCT:
        (width,), names = struct.unpack(f"{order}I", next(parts)[1]), bytes(next(parts)[1])
        fields = [names[at : at + width].split(b"\0")[0].decode() for at in range(0, len(names), width or 1)]
        if not fields:
            return name, None
        items = [{key: _variable(next(parts)[1], order)[1] for key in fields} for _ in range(math.prod(shape))]
    else:
        items = [_variable(part, order)[1] for _, part in parts]
    if 1 < shape[0] < len(items):  # a grid, stored column by column
        return name, _gathered([_gathered(items[row :: shape[0]]) for row in range(shape[0])])
    return name, items[0] if len(items) == 1 else _gathered(items)


def _gathered(items: list[Node]) -> Node:
    """Cells that each hold one value, frame or channel as one array, and a struct a frame as one struct of arrays."""
    arrays = [item for item in items if isinstance(item, np.ndarray)]
    if arrays and len(arrays) + sum(item is None for item in items) == len(items):
        texts = [array.dtype.kind == "U" for array in arrays]
        if all(array.size == 1 for array in arrays) and (any(texts) or len(arrays) < len(items)):
            return np.array([str(item.item()) if isinstance(item, np.ndarray) else "" for item in items])
        alike = {array.shape for array in arrays} <= {(1, arrays[0].size), (arrays[0].size, 1), (arrays[0].size,)}
        if alike and len(arrays) == len(items):
            return np.array([array.ravel() for array in arrays])
    structs = [item for item in items if isinstance(item, dict)]
    if len(structs) == len(items) > MAX_CHANNELS and all(one.keys() == structs[0].keys() for one in structs):
        values = [value for one in structs for value in one.values() if value is not None]
        if all(isinstance(value, np.ndarray) and value.size <= MAX_CHANNELS for value in values):
            return {key: _gathered([one[key] for one in structs]) for key in structs[0]}
    return items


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
