"""The public recordings that myolive's shipped parts are fitted to, a wearing of the band at a time."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from myolive import Recording
from myolive.recording import REST

_WRIST = (REST, "flexion", "extension", "radial", "ulnar", "pronation", "supination", "fist")
_BRIEF = ("double tap", "extension", "finger gun", "flexion", "fist", "open", "point", "snap", "thumbs up", REST)
_LAVAL = (REST, "radial", "flexion", "ulnar", "extension", "fist", "open")
_SHIFT = ("fist", "open", REST, "extension", "flexion")

CREDITS = {
    "wrist": "github.com/aljazfrancic/myo-readings-dataset (MIT licence)",
    "brief": "github.com/LibEMG/MyoDisCo (no licence stated)",
    "everyday": "github.com/eeddy/DiscreteMCI (no licence stated)",
    "motions": "github.com/Suguru55/SS-STM_for_MyoDatasets (Apache-2.0)",
    "laval": "github.com/UlysseCoteAllard/MyoArmbandDataset (GPL-3.0)",
    "shift": "github.com/LibEMG/CIILData (no licence stated)",
    "halved": "Lobov et al. 2018, Sensors 18(4):1122, from the UCI repository (no licence in the copy used)",
    "eating": "github.com/KenjiMah/Data_Mining_Assign1Data (no licence stated)",
}


class Wearing(NamedTuple):
    """`person` is the name of their folder. Sources that use the same names may have recorded the same people."""

    source: str
    person: str
    recordings: list[Recording]


@cache
def wearings(data: Path, source: str) -> list[Wearing]:
    found = [Wearing(source, person, recordings) for person, recordings in _READERS[source](data)]
    if not found:
        raise SystemExit(f"{data} holds no recordings in {source}/; see docs/benchmarks.md.")
    return found


_Found = Iterator[tuple[str, list[Recording]]]


def _table(path: Path) -> np.ndarray:
    return np.loadtxt(path, delimiter=",")


def _wrist(data: Path) -> _Found:
    for folder in sorted([*data.glob("wrist/*-*"), *data.glob("wrist3/*-*")], key=lambda path: path.name):
        tables = [_table(folder / f"{number}.txt").astype(np.int8) for number in range(len(_WRIST))]
        yield folder.name.split("-")[0], [Recording(rows[:, :8], np.take(_WRIST, rows[:, 8])) for rows in tables]


def _brief(data: Path) -> _Found:
    for person in sorted(data.glob("brief/S*")):
        for folder in sorted({path.parent for path in person.rglob("R_*_EMG.csv")}):
            paths = sorted(folder.glob("R_*_EMG.csv"))
            yield person.name, [Recording(_table(p).astype(np.int8), _BRIEF[int(p.name.split("_")[3])]) for p in paths]


def _everyday(data: Path) -> _Found:
    for person in sorted(data.glob("everyday/S*")):
        yield person.name, [Recording(_table(p)[:, 1:].astype(np.int8), REST) for p in sorted(person.glob("ADL/*.csv"))]


def _motions(data: Path) -> _Found:
    for person in sorted(data.glob("motions/sub*")):
        paths = sorted(person.glob("M*T*.csv"))
        yield person.name, [Recording(np.round(128 * _table(p)), _WRIST[int(p.name[1]) - 1]) for p in paths]


def _laval(data: Path) -> _Found:
    for person in sorted(data.glob("laval/*")):
        clips = [np.fromfile(person / "training0" / f"classe_{i}.dat", "<i2").reshape(-1, 8) for i in range(28)]
        yield person.name, [Recording(emg, _LAVAL[i % 7]) for i, emg in enumerate(clips)]


def _shift(data: Path) -> _Found:
    for person in sorted(data.glob("shift/*")):
        paths = sorted(person.glob("training/R_*.csv"))
        yield person.name, [Recording(_table(path), _SHIFT[int(path.stem[-1])]) for path in paths]


def packed(path: Path) -> dict[str, list[tuple[str, np.ndarray]]]:
    """One person's takes by group, as (label, rows). A row is eight channels, and 1 where the label applies."""
    groups: dict[str, list[tuple[str, np.ndarray]]] = {}
    with np.load(path) as arrays:
        for key in sorted(key for key in arrays if not key.endswith("/motion")):
            group, _, label = key.split("/")
            groups.setdefault(group, []).append((label, arrays[key]))
    return groups


def half_lost(label: str, rows: np.ndarray) -> Recording:
    """A packed take whose logger kept about 100 frames a second."""
    gaps = dict.fromkeys(range(10, len(rows), 10), 10)
    return Recording(rows[:, :8], np.where(rows[:, 8], label, REST), gaps=gaps)


def _lossy(source: str, data: Path) -> _Found:
    for path in sorted(data.glob(f"{source}/*.npz")):
        yield path.stem, [half_lost(*take) for takes in packed(path).values() for take in takes]


_READERS: dict[str, Callable[[Path], _Found]] = {
    "wrist": _wrist,
    "brief": _brief,
    "everyday": _everyday,
    "motions": _motions,
    "laval": _laval,
    "shift": _shift,
    "halved": partial(_lossy, "halved"),
    "eating": partial(_lossy, "eating"),
}
