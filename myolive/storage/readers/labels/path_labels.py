"""Labels from the names of files, of folders, and of the takes inside a file."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise, takewhile
from pathlib import Path

from myolive.storage.readers.labels import sidecars
from myolive.storage.readers.labels.gesture_names import LAVAL, WELL_KNOWN, usual_name
from myolive.storage.readers.tables.headings import simplify, words_of

NUMBERED_PERSON = re.compile(
    r"(?:s|p|sub|subj|subject|person|participant|user|sujeto|usuario)[-_ ]?\d+(?![a-z\d])", re.IGNORECASE
)
OCCASION = re.compile(
    r"((mon|tues|wednes|thurs|fri|satur|sun|to|yester)?day|week|morning|afternoon|evening|before|after"
    r"|session|wearing|trial|run|train|training|test|testing|\d{4}-\d\d-)[-_ \d]*",
    re.IGNORECASE,
)
# Words that arrange recordings without saying what the hand did.
_ARRANGING_WORD = re.compile(
    r"(sub|subj|subject|person|participant|user|sujeto|usuario|male|female"
    r"|day|week|session|wearing|trial|run|take|rep|repetition|set|block|round|part|position|sample|window"
    r"|train|training|test|testing|val|valid|validation|eval|evaluation|sync|synchronization|calibration"
    r"|(mon|tues|wednes|thurs|fri|satur|sun)day|morning|evening|before|after|old|new|backup|copy|first|second|third"
    r"|gesture|sheet|tabelle|hoja|feuil|idx|arr|s?emg|myo|data|dataset|raw|signal|record|recording"
    r"|log|file|csv|json|mat)s?"
)
_CLASS_WORD = re.compile(r"(?:gesture|gesto|class|label|motion|movement|pose|sign|g|c)[ _-]?(\d{1,3})", re.IGNORECASE)
_COMMAND = re.compile("up|down|forward|back|backward|stop|enter|select|click|snap|wave|swipe|tap|idle|yes|no")
_SIDE = re.compile("(left|right)(arm|forearm|hand)")
_PEOPLE = re.compile("people|persons|subjects|participants|users|volunteers|patients", re.IGNORECASE)
_BARE_NUMBER = re.compile(r"\d{1,2}")


def label_of_file(path: Path) -> tuple[str, str] | None:
    """One label for the whole file, and where it is from, if its path says so without regard to other files."""
    stem = path.name.split(".")[0]
    if named := sidecars.name_in_details(path):
        return named
    if laval := re.fullmatch(r"classe_(\d{1,9})", stem, re.I):
        return LAVAL[int(laval[1]) % len(LAVAL)], "the file's number, in the order of the Laval recordings"
    if code := sidecars.class_code(stem):
        return f"class {code}", "the file's name"
    if number := re.fullmatch(r"(?:vals|class|gesture|label)[ _-]?(\d{1,9})", stem, re.I):
        return str(int(number[1])), "the file's name"
    if name := _gesture_in(stem):
        return name, "the file's name"
    name = WELL_KNOWN.get(simplify(path.absolute().parent.name))
    return (name, "the folder's name") if name else None


def _gesture_in(name: str) -> str | None:
    words = words_of(name)
    for candidates in (map("".join, pairwise(words)), words):
        if len(found := {WELL_KNOWN[word] for word in candidates if word in WELL_KNOWN}) == 1:
            return found.pop()
    return None


def suggests_gesture(name: str) -> bool:
    return bool(
        _gesture_in(name)
        or usual_name(name)
        or _CLASS_WORD.fullmatch(name)
        or _COMMAND.fullmatch("".join(words_of(name)))
    )


def labels_of_files(paths: Sequence[str], only_words: bool) -> list[tuple[str, str] | None]:
    """For each file, the part of its path that sets it apart from the others, and where that is.

    `only_words` leaves folders and numbers out of it, for when some of the files hold labels of their own.
    """
    files = [Path(os.path.abspath(path)) for path in paths]  # noqa: PTH100
    levels = zip(*(file.parent.parts for file in files), strict=False)
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
    folders, sure = _telling_names([_without_people(file.parts[:-1], shared) for file in files])
    by_folder = [(name, "the folders' names") if name else None for name in folders]
    by_word = [
        word if suggests_gesture(word) or not _PEOPLE.fullmatch(file.parent.name) else ""
        for file, word in zip(files, _differing_words(files), strict=True)
    ]
    if only_words or (any(by_word) and (not sure or any(map(suggests_gesture, by_word)))):
        return [(word, "the word that sets the file's name apart in its folder") if word else None for word in by_word]
    stems = [file.name.split(".")[0] for file in files]
    if not any(folders) and all(map(_BARE_NUMBER.fullmatch, stems)) and len(set(stems)) > 1:
        return [(stem, "the files' numbers") for stem in stems]
    return by_folder


def _without_people(folders: tuple[str, ...], shared: int) -> tuple[str, ...]:
    """Those after the `shared` ones, less any that lies in a folder such as "subjects" and names no gesture."""
    pairs = list(pairwise(("", *folders)))[shared:]
    return tuple(name for above, name in pairs if suggests_gesture(name) or not _PEOPLE.fullmatch(above))


def are_doubtful(labels: Iterable[str]) -> bool:
    """Whether names taken for gestures could as well be people's."""
    return not any(map(suggests_gesture, labels))


def labels_of_takes(names: Sequence[tuple[str, ...]], guess: bool) -> list[str]:
    """For each take, the key or title above it that names its gesture. Without `guess`, one must be well known."""
    found, sure = _telling_names([tuple(filter(None, map(_without_arranging_words, keys))) for keys in names])
    return found if sure or guess else [""] * len(names)


def _without_arranging_words(key: str) -> str:
    """ "fist" of "emg_fist_2"."""
    parts = re.split(r"[ _-]+", key)
    kept = [part for part in parts if not _arranges(part)]
    if _CLASS_WORD.fullmatch(key) or (len(kept) == len(parts) > 1 and not parts[-1].isdigit()):
        return key
    return key if key.isdigit() else "_".join(part for part in kept if not part.isdigit())


def _arranges(name: str) -> bool:
    words = words_of(name)
    if not words:
        return not _BARE_NUMBER.fullmatch(name) or (name.startswith("0") and name != "0")
    return bool(NUMBERED_PERSON.match(name) or _SIDE.fullmatch("".join(words))) or all(
        map(_ARRANGING_WORD.fullmatch, words)
    )


def _telling_names(paths: Sequence[tuple[str, ...]]) -> tuple[list[str], bool]:
    """Each path's name at the level that tells gestures apart, or "", and whether a name there is well known."""
    kept = [[name for name in path if suggests_gesture(name) or not _arranges(name)] for path in paths]
    levels = [[path[at] if at < len(path) else "" for path in kept] for at in range(max(map(len, kept), default=0))]
    for names in reversed(levels):
        if any(map(suggests_gesture, set(names))):
            return list(map(_class_name, names)), True
    for names in reversed(levels):
        distinct = set(names) - {""}
        # Names such as ann-1 and bob-2 are wearings.
        numbered = any(not name.isdigit() and name[-1].isdigit() for name in distinct)
        if len(distinct) > 1 and not numbered:
            return names, False
    return [""] * len(paths), False


def _class_name(name: str) -> str:
    """Without the number of a repetition, as in fist_2."""
    if number := _CLASS_WORD.fullmatch(name):
        return number[1]
    return re.sub(r"(?<=[^\W\d_])[ _-]?\d+$", "", name)


def _differing_words(files: list[Path]) -> list[str]:
    """Where names in a folder differ in one word and their numbers, as snap_1.csv and wave_2.csv do, that word."""
    siblings = defaultdict(list)
    for file in files:
        siblings[file.parent].append(file)
    found: dict[Path, str] = {}
    for group in siblings.values():
        names = [words_of(file.name) for file in group]
        if len(set(map(len, names))) == 1:
            differing = [words for words in list(zip(*names, strict=True))[:-1] if len(set(words)) > 1]
            if len(differing) == 1 and not all(map(_ARRANGING_WORD.fullmatch, differing[0])):
                found.update(zip(group, differing[0], strict=True))
    return [found.get(file, "") for file in files]
