"""Files beside a recording that hold its labels: a list of times, or LibEMG's notes on a folder."""

import json
import os
import re
from functools import lru_cache
from itertools import islice
from pathlib import Path

from myolive.errors import InputError

LABEL_ENDINGS = (".labels.csv", ".labels.txt", "_labels.csv", "_labels.txt", "-labels.csv", "-labels.txt", ".labels")
_DETAILS = ("metadata.json", "collection_details.json")
_STUDY_NOTES = "session.json"
_CLASS_CODE = re.compile(r"(?:^|_)C_(\d{1,9})(?:[_.]|$)", re.I)
_MAX_BYTES = 64 * 2**20
_MOST_NEIGHBOURS = 200


def is_sidecar(path: Path) -> bool:
    return path.name.endswith(LABEL_ENDINGS) or path.name in (*_DETAILS, _STUDY_NOTES)


def read_sidecar(path: Path) -> str | None:
    try:
        if not path.is_file():
            return None
        if path.stat().st_size > _MAX_BYTES:
            raise InputError(f"{path.name} beside it is over {_MAX_BYTES >> 20} MB, the limit; move it away.")
        content = path.read_bytes()
    except OSError:
        return None
    return content.decode(json.detect_encoding(content), "replace")


def class_code(file_name: str) -> str | None:
    """The 3 of LibEMG's R_0_C_3.csv."""
    return str(int(found[1])) if (found := _CLASS_CODE.search(file_name)) else None


def name_in_details(path: Path) -> tuple[str, str] | None:
    """The gesture that LibEMG's notes give this file, and where they are."""
    code = class_code(path.name)
    for sidecar in _DETAILS:
        by_file, by_code = _details(path.with_name(sidecar))
        if name := by_file.get(path.name) or by_code.get(code or ""):
            return name, sidecar
    return _borrowed(Path(os.path.abspath(path)).parent, code) if code else None  # noqa: PTH100


def _borrowed(folder: Path, code: str) -> tuple[str, str] | None:
    """A folder that has lost its notes takes those above or beside it, if they agree and list just its classes."""
    try:
        codes = {class_code(name) for name in os.listdir(folder)} - {None}  # noqa: PTH208
        neighbours = [folder.parent, *sorted(islice(folder.parent.iterdir(), _MOST_NEIGHBOURS))]
        found = {place / name: _details(place / name)[1] for place in neighbours for name in _DETAILS}
    except (OSError, InputError):
        return None
    fitting = {sidecar: names for sidecar, names in found.items() if names.keys() == codes and len(codes) > 1}
    if len({frozenset(names.items()) for names in fitting.values()}) != 1:
        return None
    sidecar, names = next(iter(fitting.items()))
    return names[code], f"../{sidecar.relative_to(folder.parent).as_posix()}, which lists the same classes"


def _details(sidecar: Path) -> tuple[dict[str, str], dict[str, str]]:
    """Gestures by file name, and by class number."""
    try:
        return _parse_details(read_sidecar(sidecar) or "{}")
    except (ValueError, RecursionError):
        raise InputError(f"{sidecar.name} beside it is not whole JSON; mend it or move it away.") from None


@lru_cache(8)  # every file of a folder asks
def _parse_details(text: str) -> tuple[dict[str, str], dict[str, str]]:
    details = json.loads(text)
    if not isinstance(details, dict):
        return {}, {}
    entries = {re.split(r"[/\\]", key)[-1]: entry for key, entry in details.items() if isinstance(entry, dict)}
    named = {file: entry for file, entry in entries.items() if isinstance(entry.get("class_name"), str)}
    by_code = {str(entry.get("class_idx")): entry["class_name"] for entry in named.values()}
    by_code |= {code: name for code, name in entries.get("class_map", {}).items() if isinstance(name, str)}
    return {file: entry["class_name"] for file, entry in named.items()}, by_code
