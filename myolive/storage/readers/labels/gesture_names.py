"""Gesture names: tidying those that a file has, and the usual spelling of well-known ones."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from myolive.errors import InputError
from myolive.recording import REST, UNLABELLED, runs
from myolive.storage.readers.tables.headings import simplify
from myolive.storage.readers.tables.numbers import ERROR_CELL

WRIST = (REST, "flexion", "extension", "radial", "ulnar", "pronation", "supination", "fist")
LAVAL = (REST, "radial", "flexion", "ulnar", "extension", "fist", "open")
UCI = (UNLABELLED, REST, "fist", "flexion", "extension", "radial", "ulnar", "open")
NONE_FOUND = "Labels: none found (--label, --label-column, --label-pattern)."
POSSIBLE = "Could hold labels: "
_NINAPRO_EXERCISES = {12: "A", 17: "B", 23: "C"}
_SPELLINGS = {
    REST: (
        *("nomotion", "nomovement", "relax", "relaxed", "neutral", "hibernation", "resting", "nogesture"),
        *("handrest", "handatrest", "handrelaxed", "relaxedhand", "restposition", "restingposition"),
    ),
    "fist": ("handclose", "handclosed", "closehand", "closedhand"),
    "open": ("handopen", "openhand"),
    "flexion": ("wristflexion",),
    "extension": ("wristextension",),
    "radial": ("radialdeviation",),
    "ulnar": ("ulnardeviation",),
    "pronation": ("wristpronation",),
    "supination": ("wristsupination",),
}
_USUAL_NAMES = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in (name, *spellings)}
_OTHER_GESTURES = ("rock", "paper", "scissors", "pinch", "point", "spread", "grip", "grasp", "peace")
_TWO_WORD_GESTURES = ("wave_in", "wave_out", "fingers_spread", "double_tap", "thumbs_up", "thumbs_down")
WELL_KNOWN = _USUAL_NAMES | {simplify(name): name for name in (*_OTHER_GESTURES, *_TWO_WORD_GESTURES)}
_THALMIC_POSES = {"waveIn": "flexion", "waveOut": "extension", "fingersSpread": "open"}
_POSE_MEANINGS = {simplify(pose): name for pose, name in _THALMIC_POSES.items()}
_IN_LABELS = _USUAL_NAMES | {"none": REST}
# What people put before a name so that it sorts. A letter can also be a side, as in r_fist, so it goes only from rest.
_SORTING_NUMBER = re.compile(r"\A\d{1,3}[\W_]+")
_SORTING_LETTER = re.compile(r"\A(?:([a-z])\1*|[a-z]\d{1,3})[\W_]+", re.I)
_MOST_LABELS = 1000
_LONGEST_ABBREVIATION = 3
_PROMPT_SECONDS = 5
_MOST_CHANGES_A_SECOND = 10


def rename(labels: np.ndarray, name_of: Callable[[Any], str]) -> np.ndarray:
    """Labels as shared strings, asking for each distinct value's name once."""
    names = np.empty(len(labels), object)
    known: dict[Any, str] = {}
    for start, stop in runs(labels):
        if (value := labels[start]) not in known:
            if len(known) == _MOST_LABELS:
                raise InputError(f"it has over {_MOST_LABELS} different labels; choose others with --label-column.")
            known[value] = name_of(value)
        names[start:stop].fill(known[value])
    return names


def as_text(column: np.ndarray) -> np.ndarray:
    """Labels as the file has them, with 2.0 as "2" and blanks as ""."""
    return rename(column if column.dtype == object else np.where(np.isfinite(column), column, -np.inf), tidy)


def tidy(value: Any) -> str:
    plain = unicodedata.normalize("NFKC", str(value))  # an accent can be stored in two ways
    text = " ".join(plain.replace("\u200b", "").split()).removeprefix("'")
    if text.lower() in ("nan", "inf", "-inf", "na", "n/a", "#n/a", "null") or ERROR_CELL.fullmatch(text):
        return UNLABELLED
    if re.fullmatch(r"[+-]?\d+([.,]\d*)?([eE][+-]?\d{1,2})?", text) and float(text.replace(",", ".")).is_integer():
        return str(int(float(text.replace(",", "."))))
    return text


def frame_counts(labels: np.ndarray) -> Counter[str]:
    counts: Counter[str] = Counter()
    for start, stop in runs(labels):
        counts[labels[start]] += stop - start
    return counts


def look_shuffled(labels: np.ndarray, rate: float) -> bool:
    """Whether they change faster than a hand can. Marks among unlabelled frames do not count."""
    changes = (labels[1:] != labels[:-1]) & (labels[1:] != UNLABELLED) & (labels[:-1] != UNLABELLED)
    return bool(changes.sum() > _MOST_CHANGES_A_SECOND * max(len(labels) / rate, _PROMPT_SECONDS))


def usual_names(counts: Counter[str]) -> dict[str, str]:
    """Well-known gestures under their usual name, and others in their commonest letter case."""
    cases = {label.casefold(): label for label, _ in reversed(counts.most_common())}
    for key, label in cases.items():
        if simplify(label) in WELL_KNOWN or (label.isupper() and len(label) > _LONGEST_ABBREVIATION):
            cases[key] = label.lower()
    return {label: usual_name(label) or cases[label.casefold()] for label in counts}


def usual_name(label: str) -> str | None:
    if _IN_LABELS.get(simplify(_SORTING_LETTER.sub("", label))) == REST:
        return REST
    return _THALMIC_POSES.get(label) or _IN_LABELS.get(simplify(_SORTING_NUMBER.sub("", label)))


def meaning_of(name: str) -> str:
    """What two spellings of one gesture share, such as wave_in and flexion. It is for comparing, not for showing."""
    return _POSE_MEANINGS.get(simplify(name)) or usual_name(name) or re.sub(r"[-_ ]", "", name).casefold()


def ninapro_names(counts: Counter[str]) -> dict[str, str]:
    """Some databases number each exercise's movements from 1, and the `exercise` field is unreliable."""
    last = max((int(code) for code in counts if code.isdigit()), default=0)
    letter = _NINAPRO_EXERCISES.get(last, "") if "1" in counts else ""
    return {code: REST if code == "0" else letter + code for code in counts if code}


def numbered(names: tuple[str, ...]) -> dict[str, str]:
    return {str(code): name for code, name in enumerate(names)}


def follows_wrist_protocol(labels: np.ndarray, rate: float, path: Path) -> bool:
    """Codes from 0 to 7, with rest and one gesture taking turns every five seconds."""
    spans = list(runs(labels))
    codes = [labels[start] for start, _ in spans]
    if not set(codes) <= numbered(WRIST).keys() or "0" not in codes or len(set(codes)) > 2:
        return False
    inner = [(stop - start) / rate for start, stop in spans[1:-1]]
    return not inner or abs(float(np.median(inner)) - _PROMPT_SECONDS) < 1 or path.stem == max(codes)


def final_names(usual: dict[str, str], given: dict[str, str], source: str) -> tuple[dict[str, str], str]:
    """Each label's name once the user's --names are applied to the usual ones, and a note on it."""
    names = {old: given.get(old.casefold(), given.get(new.casefold(), new)) for old, new in usual.items()}
    changed = ", ".join(f"{old} = {new or 'unlabelled'}" for old, new in sorted(names.items())[:12] if old != new)
    return names, f"Labels: from {source}" + (f"; {changed} (--names)." if changed else ".")
