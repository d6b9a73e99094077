"""Opening recordings."""

import csv
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from myolive.recording import Recording
from myolive.storage.writing import MARK, unescape

WRIST = ["rest", "flexion", "extension", "radial", "ulnar", "pronation", "supination", "fist"]
LAVAL = ["rest", "radial", "flexion", "ulnar", "extension", "fist", "open"]
SHIFT = ["fist", "open", "rest", "extension", "flexion"]


def read_recording(path: str | os.PathLike[str], **overrides: Any) -> Recording:
    path = Path(path)
    if path.suffix == ".dat":
        return Recording(np.fromfile(path, "<i2").reshape(-1, 8), LAVAL[int(path.stem[7:]) % 7], origin=str(path))
    if path.suffix == ".mat":
        from scipy.io import loadmat

        held = loadmat(path)
        extras = {
            name: held[name].squeeze() for name in ("glove", "repetition", "rerepetition", "stimulus", "restimulus")
        }
        labels = np.take(["rest", *(f"A{code}" for code in range(1, 60))], extras["restimulus"])
        return Recording(held["emg"].astype(np.int16), labels, extras=extras, origin=str(path))
    header, *rows = csv.reader(path.read_text("utf-8").splitlines())
    if MARK in header[-1]:
        facts = dict(fact.split("=") for fact in header[-1].split())
        end = int(facts["channels"]) + 1
        return Recording(
            np.array([row[1:end] for row in rows], float),
            [unescape(row[end]) for row in rows],
            float(facts["rate"]),
            gaps={at: max(0, int(row[end + 1])) for at, row in enumerate(rows) if row[end + 1] != "0"},
            rectified=facts["rectified"] == "1",
            simulated=facts["simulated"] == "1",
            origin=str(path),
        )
    table = np.loadtxt(path, delimiter=",", dtype=np.int16)
    names = np.take(WRIST, table[:, 8]) if table.shape[1] > 8 else SHIFT[int(path.stem[-1])]
    return Recording(table[:, :8], names, origin=str(path))


def read_recordings(paths: Iterable[str | os.PathLike[str]], **overrides: Any) -> list[Recording]:
    """One recording for each file named, and for each file in the folders named."""
    files = [f for p in map(Path, paths) for f in (sorted(p.rglob("*.[tcdm][xsa][tv]")) if p.is_dir() else [p])]
    return [read_recording(file, **overrides) for file in files]
