"""Writing myolive's own recording form: a CSV whose last column heading holds the version, rate and kind of signal."""

import glob
import os
import re
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from myolive.acquisition.source import Imu
from myolive.archive import cannot_write, replacing
from myolive.errors import InputError
from myolive.recording import Recording, runs
from myolive.storage.readers.meaning.imu import motion_in

VERSION = 1
MARK = "myolive_recording"
UNKNOWN_LOSS = -1
# The extra that places each frame of one of several bands on the clock that they share. It is written as `time`.
TIMELINE = "timeline"
_ROWS_AT_ONCE = 20_000
_MOST_HEADER_BYTES = 2**16
_IMU_COLUMNS = {"orientation": slice(0, 4), "acceleration": slice(4, 7), "gyroscope": slice(7, 10)}


def write_recording(recording: Recording, path: str | os.PathLike[str], overwrite: bool = False) -> None:
    """Write the whole file or none of it. A file that exists is kept unless `overwrite` is set."""
    if not overwrite and os.path.lexists(path):
        raise _exists(path)
    recording = _with_motion_columns(recording)
    with replacing(path) as file:
        file.write(_header(recording, timed := timeline_of(recording) is not None))
        elapsed = 0
        for start in range(0, len(recording.emg), _ROWS_AT_ONCE):
            piece = recording.cut(start, start + _ROWS_AT_ONCE)
            rows, elapsed = _rows(piece, timed, elapsed, recording.gaps.get(start))
            file.write(rows)


class RecordingWriter:
    """A new file that grows by whole rows, each piece on the disk before `append` returns.

    The first piece fixes the channels, rate and extras. A file that got no frames is removed on `close`.
    The file of a named `band` says so, and its pieces have a timeline.
    """

    def __init__(self, path: str | os.PathLike[str], overwrite: bool = False, band: str = "") -> None:
        self.path, self._band = Path(path), band
        self.frames = 0
        self._elapsed = 0
        self._header = b""
        # A file to be replaced is only emptied once there is something to put in it.
        self._replacing = overwrite and self.path.exists()
        try:
            self._file = self.path.open("ab" if self._replacing else "xb", buffering=0)
        except FileExistsError:
            raise _exists(path) from None
        except OSError as error:
            raise cannot_write(path, error) from None

    def append(self, piece: Recording, lost: int | None = None) -> None:
        """Add frames. `lost` marks a gap before them: the number of frames missing, or 0 if unknown."""
        header = _header(piece, bool(self._band), self._band)
        if self.frames and header != self._header:
            raise InputError(f"The kind of signal changed, so {self.path} ends here; start a new recording.")
        rows, elapsed = _rows(piece, bool(self._band), self._elapsed, lost if self.frames else None)
        pending = memoryview(rows if self.frames else header + rows)
        try:
            if self._replacing and not self.frames and self.path.is_file():
                self._file.truncate(0)
            while pending:
                pending = pending[self._file.write(pending) :]
        except OSError as error:
            raise InputError(f"{cannot_write(self.path, error)} The recording ends there.") from None
        with suppress(OSError):  # not every file system can
            os.fsync(self._file.fileno())
        self._header, self._elapsed = header, elapsed
        self.frames += len(piece.emg)

    def close(self) -> None:
        if not self._file.closed:
            unused = not self._replacing and not self._file.tell()
            self._file.close()
            if unused:
                self.path.unlink(missing_ok=True)


def imu_extras(readings: deque[tuple[int, Imu]], first_row: int, rows: int) -> dict[str, np.ndarray]:
    """Extras for these rows, from readings that each have the row at which they arrived.

    Each takes the first free row from there, and leaves `readings`. Those that find none stay for the next piece.
    """
    imu = np.full((rows, 10), np.nan)
    row = -1
    while readings and (row := max(row + 1, readings[0][0] - first_row)) < rows:
        imu[row] = np.concatenate(readings.popleft()[1])
    imu = imu.round(5)  # finer than the Myo's finest step, 1/16384
    return {name: imu[:, columns] for name, columns in _IMU_COLUMNS.items()}


def timeline_of(recording: Recording) -> np.ndarray | None:
    """Each frame's time on the clock that several bands shared, if the recording is of one of them."""
    times = np.asarray(recording.extras.get(TIMELINE, ()))
    usable = times.shape == (len(recording.emg),) and times.dtype.kind in "iuf" and np.isfinite(times).all()
    return times if usable and times[0] >= 0 and (np.diff(times) >= 0).all() else None


def band_path(path: str | os.PathLike[str], band: str) -> Path:
    """The file for one of several bands: take-left.csv for take.csv."""
    path = Path(path)
    return path.parent / f"{path.stem}-{band}{path.suffix}" if band else path


def recorded_bands(path: str | os.PathLike[str]) -> dict[str, Path]:
    """The file of each band that was recorded under this name, unless there is a file of that very name."""
    path, found = Path(path), {}
    if not os.path.lexists(path):
        with suppress(OSError, ValueError):
            for file in sorted(path.parent.glob(f"{glob.escape(path.stem)}-*{glob.escape(path.suffix)}")):
                if (band := _band_in(file)) and band_path(path, band) == file:
                    found[band] = file
    return found


def _band_in(path: Path) -> str | None:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        stated = re.search(rf"{MARK}=.* band=([\w-]+)", file.readline(_MOST_HEADER_BYTES).decode(errors="replace"))
    return stated[1] if stated else None


def unescape(cell: str) -> str:
    """The text that a label or heading was written from."""
    return re.sub(r"(^|;)'", r"\1", cell.strip().removesuffix("'"))


def _escape(text: str) -> str:
    # An apostrophe stops a spreadsheet from seeing a formula. Some locales start a new cell at a semicolon.
    text = re.sub(r"""(^|;)(?=[\s=+\-@'"])""", r"\1'", text)
    text = re.sub(r"(?<=[\s'])\Z", "'", text)  # stray spaces around a cell are ignored, so guard real ones
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,;"\s]', text) else text


def _with_motion_columns(recording: Recording) -> Recording:
    """With its motion among the extras, unless they give that already."""
    if (motion := recording.motion) is None:
        return recording
    # A cut may have left its first frames' reading behind.
    first = round(recording.rate / 4)
    if (given := motion_in(recording)) is not None and np.allclose(given[first:], motion[first:], 0, 1e-3, True):
        return recording
    rows = motion.astype(float).round(5)
    return replace(recording, extras=recording.extras | {"acceleration": rows[:, :3], "gyroscope": rows[:, 3:]})


def _exists(path: str | os.PathLike[str]) -> InputError:
    return InputError(f"{path} already exists; choose another name or remove it.")


def _extra_columns(recording: Recording, timed: bool) -> list[tuple[str, np.ndarray]]:
    columns = []
    for name, given in recording.extras.items():
        if timed and name == TIMELINE:
            continue
        values = np.asarray(given)
        if values.dtype.kind not in "biuf" or values.ndim not in (1, 2) or len(values) != len(recording.emg):
            raise InputError(f"The extra column {name!r} cannot be written; give it one row of numbers a frame.")
        if values.ndim == 1:
            columns.append((name, values))
        else:
            columns += [(f"{name}[{at}]", column) for at, column in enumerate(values.T, 1)]
    return columns


def _header(recording: Recording, timed: bool, band: str = "") -> bytes:
    facts = (
        f"{MARK}={VERSION} channels={recording.channels} rate={recording.rate!r} "
        f"rectified={recording.rectified:d} simulated={recording.simulated:d}"
        f"{f' {TIMELINE}=1' if timed else ''}{f' band={band}' if band else ''}"
    )
    channels = [f"emg{at}" for at in range(1, recording.channels + 1)]
    extras = [_escape(" ".join(name.splitlines())) for name, _ in _extra_columns(recording, timed)]
    return (",".join(["time", *channels, "label", "lost", *extras, facts]) + "\n").encode()


def _rows(piece: Recording, timed: bool, elapsed: int, lost_before: int | None) -> tuple[bytes, int]:
    """The piece as text, and the count of frames, lost ones included, that have passed by its end."""
    count = len(piece.emg)
    lost = np.zeros(count, np.int64)
    for at, missing in (piece.gaps if lost_before is None else {0: lost_before, **piece.gaps}).items():
        lost[at] = missing or UNKNOWN_LOSS
    ticks = elapsed + np.arange(count) + np.cumsum(np.maximum(lost, 0))
    labels: list[str] = []
    for start, stop in runs(piece.labels):
        labels += [_escape(piece.labels[start])] * (stop - start)
    columns = [
        _cells(np.round(piece.extras[TIMELINE] if timed else ticks / piece.rate, 6)),
        *map(_cells, piece.emg.T),
        labels,
        _cells(lost),
        *(_cells(values) for _, values in _extra_columns(piece, timed)),
        ["\n"] * count,  # after a last comma, so that a row that was cut short always lacks a cell
    ]
    return "".join(map(",".join, zip(*columns, strict=True))).encode(), int(ticks[-1]) + 1


def _cells(values: np.ndarray) -> Sequence[str]:
    distinct, places = np.unique(values.astype(float), return_inverse=True)
    texts = ["" if value != value else repr(value).removesuffix(".0") for value in distinct.tolist()]
    return np.array(texts, dtype=object)[places].tolist()
