"""Numbers and times of day as people and spreadsheets spell them."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from myolive.errors import InputError

BLANK = -math.inf
_REMEMBERED_CELLS = 4096
_MISSING = frozenset(["", "na", "n/a", "#n/a", "null", "none", "-", "?"])
_FULL_WIDTH = {chr(ord(mark) + 0xFEE0): mark for mark in "+-.,:()0123456789eE"}  # as East Asian keyboards type them
_SPELLING = str.maketrans({"−": "-", "–": "-", **_FULL_WIDTH, **dict.fromkeys("\u00a0\u202f\u2009\u200b\ufeff'\u2019")})
_CLOCK = re.compile(
    r"(?:[\d/.-]{8,10}[ T_,]+)?(?:(\d\d?):)?(\d\d?):(\d\d)(?:[.,:](\d+))? ?([AP]M)?(?: ?(?:Z|UTC|[+-]\d\d:?\d\d))?",
    re.I,
)
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{group} ]\d{{3}})+(?:[{mark}]\d*)?") for mark, group in (".,", ",.")
}
_MARKED = re.compile(r"[+-]?[\d., ]*([.,])\d+(?:[eE][+-]?\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
# A spreadsheet's error in any language, such as #VALUE!, #DIV/0! or #¡REF!, or a number too wide for its cell.
ERROR_CELL = re.compile(r"#(?:[^\s\da-z,;#!?][^\sa-z,;#!?]*[!?]|N/?[ADV]\b|#{2,})|Err:\d{3}")
_LISTED = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
_LIST_CELL = re.compile(rf"{_LISTED}(?: *([,;|]) *|\s+){_LISTED}(?:(?(1) *\1 *|\s+){_LISTED}){{4,}}[,;|]?")


def to_number(cell: str, decimal: str) -> float:
    """The value of a cell, BLANK if it has none, or a ValueError. A time of day becomes seconds since midnight."""
    if "_" not in cell and (decimal == "." or "." not in cell):
        try:
            value = float(cell if decimal == "." else cell.replace(",", "."))
        except ValueError:
            pass
        else:
            return value if math.isfinite(value) else math.nan
    plain = cell.translate(_SPELLING).strip()
    if is_blank(plain):
        return BLANK
    if clock := _CLOCK.fullmatch(plain):
        hours, minutes, seconds, fraction, half = clock.groups()
        hour = int(hours or 0) % 12 + 12 * (half.upper() == "PM") if half else int(hours or 0)
        return hour * 3600 + int(minutes) * 60 + float(f"{seconds}.{fraction or 0}")
    if minus := re.fullmatch(r"\(([\d., ]+)\)|([\d., ]+)-", plain):  # as accountants write negative numbers
        plain = "-" + (minus[1] or minus[2])
    if _GROUPED[decimal].fullmatch(plain):
        plain = re.sub("[, ]" if decimal == "." else "[. ]", "", plain)
    if "_" in plain:
        raise ValueError(cell)
    return float(plain.replace(decimal, "."))


@lru_cache(_REMEMBERED_CELLS)
def is_number(cell: str) -> bool:
    """Whether a cell is a number or a time of day, with either decimal mark."""
    for decimal in ".,":
        try:
            return to_number(cell, decimal) != BLANK
        except ValueError:
            continue
    return False


@lru_cache(_REMEMBERED_CELLS)
def is_blank(cell: str) -> bool:
    return cell.strip().lower() in _MISSING or bool(ERROR_CELL.fullmatch(cell.strip()))


def is_list(cell: str) -> bool:
    """Whether a cell is six or more numbers, with a separator of their own."""
    return bool(_LIST_CELL.fullmatch(cell.strip(" {}<>"))) and not is_number(cell.rstrip(", "))


def is_clock(cell: str) -> bool:
    return ":" in cell and bool(_CLOCK.fullmatch(cell.strip()))


def decimal_mark(columns: Iterable[Sequence[str]]) -> str:
    """The mark that these columns of numbers use. "1,234" alone could be a fraction or over a thousand."""
    votes = {".": 0, ",": 0}
    other = {".": ",", ",": "."}
    doubtful = None
    for column in columns:
        if (joined := "".join(column)).isascii() and "." not in joined and "," not in joined:
            continue
        cells = {cell.translate(_SPELLING).strip(" \t()").rstrip("-") for cell in column}
        marked = [(cell, found[1]) for cell in cells if (found := _MARKED.fullmatch(cell))]
        certain = [(cell, mark) for cell, mark in marked if not _EITHER.fullmatch(cell)]
        for cell, mark in certain:
            votes[other[mark] if cell.count(mark) > 1 else mark] += 1
        if marked and not certain:
            cell, mark = min(marked)
            if any(whole.lstrip("+-").isdigit() for whole in cells):
                votes[other[mark]] += 1  # a column of fractions would have them in every cell, or some shorter
            elif mark == ",":
                doubtful = cell
    if doubtful and not any(votes.values()):
        raise InputError(f"{doubtful!r} could be a fraction or a number in the thousands; say which with --decimal.")
    return "," if votes[","] > votes["."] else "."
