"""Opening recordings."""

import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from myolive.recording import Recording

WRIST = ["rest", "flexion", "extension", "radial", "ulnar", "pronation", "supination", "fist"]


def read_recording(path: str | os.PathLike[str]) -> Recording:
    rows = np.loadtxt(path, delimiter=",", dtype=np.int16)
    return Recording(rows[:, :8], np.take(WRIST, rows[:, 8]), origin=Path(path).name)


def read_recordings(paths: Iterable[str | os.PathLike[str]]) -> list[Recording]:
    """One recording for each file named, and for each file in the folders named."""
    return [read_recording(f) for p in map(Path, paths) for f in (sorted(p.glob("*.txt")) if p.is_dir() else [p])]
