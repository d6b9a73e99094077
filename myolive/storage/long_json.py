"""JSON too long to hold as Python's objects, which take ten times the room: it is decoded a batch at a time."""

import json
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

BATCH_CHARACTERS = 2**20
_KEY = re.compile(r'\s*("(?:[^"\\]|\\.)*")\s*:')
_NEXT = re.compile(r"\s*(.?)")
_DEPTH_CHANGE = np.array([(chr(code) in "[{") - (chr(code) in "]}") for code in range(128)], np.int8)


@dataclass
class Long:
    """A list or object. Each of its `batches` is a short one, and `sample` is made of the first and last."""

    sample: Any
    batches: Callable[[], Iterable[Any]]


def batches(value: Any) -> Iterable[Any]:
    return value.batches() if isinstance(value, Long) else [value]


def decode(text: str) -> Any:
    if len(text) <= BATCH_CHARACTERS:
        return json.loads(text)
    value, end = _value(text, 0)
    if _next(text, end)[0]:
        raise ValueError("more follows the document")
    return value


def _next(text: str, at: int) -> tuple[str, int]:
    found = _NEXT.match(text, at)
    return (found[1], found.start(1)) if found else ("", at)


def _value(text: str, at: int) -> tuple[Any, int]:
    """The value that begins here, and where it ends."""
    opener, at = _next(text, at)
    if not (closer := {"[": "]", "{": "}"}.get(opener)):
        return json.JSONDecoder().raw_decode(text, at)
    parts: list[Any] = []
    while text.startswith("," if parts else opener, at):
        if (length := _whole_items(text[(at := at + 1) : at + BATCH_CHARACTERS])) is not None:
            parts.append(slice(at, at := at + length))
        else:  # one item is longer than a batch
            key = _KEY.match(text, at) if opener == "{" else None
            item, end = _value(text, key.end() if key else at)
            parts.append({json.loads(key[1]): item} if key else [item])
            at = _next(text, end)[1]
    if not text.startswith(closer, at):
        raise ValueError("it is cut short")

    def load(part: Any) -> Any:
        return json.loads(opener + text[part] + closer) if isinstance(part, slice) else part

    first, last = load(parts[0]), load(parts[-1])
    sample = first if len(parts) == 1 else first + last if opener == "[" else first | last
    return Long(sample, lambda: map(load, parts)), at + 1


def _whole_items(window: str) -> int | None:
    """Where the list or object ends, or else its last comma; None if the window holds neither."""
    codes = np.frombuffer(re.sub(r"\\.", "__", window).encode("ascii", "replace"), np.uint8)
    codes = np.where(np.logical_xor.accumulate(codes == ord('"')), 0, codes)
    depth = np.cumsum(_DEPTH_CHANGE[codes], dtype=np.int32)
    ends = [*np.flatnonzero(depth < 0)[:1], *np.flatnonzero((depth == 0) & (codes == ord(",")))[-1:]]
    return int(ends[0]) if ends else None
