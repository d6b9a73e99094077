"""Writing myolive's own recording form: a CSV whose last column heading holds the version, rate and kind of signal."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from myolive.archive import replacing
from myolive.errors import InputError
from myolive.recording import Recording, runs

VERSION = 1
MARK = "myolive_recording"
UNKNOWN_LOSS = -1
# The extra column that places each frame of one of several bands on the clock that they share, in seconds.
TIMELINE = "timeline"
_ROWS_AT_ONCE = 20_000


def write_recording(recording: Recording, path: str | os.PathLike[str], overwrite: bool = False) -> None:
    """Write the whole file or none of it. A file that exists is kept unless `overwrite` is set."""
    if not overwrite and os.path.lexists(path):
        raise _exists(path)
    with replacing(path) as file:
        file.write(_header(recording))
        elapsed = 0
        for start in range(0, len(recording.emg), _ROWS_AT_ONCE):
            rows, elapsed = _rows(recording.cut(start, start + _ROWS_AT_ONCE), elapsed, recording.gaps.get(start))
            file.write(rows)


class RecordingWriter:
    """A new file that grows by whole rows, each piece on the disk before `append` returns.

    The first piece fixes the channels, rate and extras. A file that got no frames is removed on `close`.
    """

    def __init__(self, path: str | os.PathLike[str], overwrite: bool = False) -> None:
        self.path = Path(path)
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
            raise InputError(f"Cannot write {path} ({error.strerror}); choose another place.") from None

    def append(self, piece: Recording, lost: int | None = None) -> None:
        """Add frames. `lost` marks a gap before them: the number of frames missing, or 0 if unknown."""
        header = _header(piece)
        if self.frames and header != self._header:
            raise InputError(f"The kind of signal changed, so {self.path} ends here; start a new recording.")
        rows, elapsed = _rows(piece, self._elapsed, lost if self.frames else None)
        pending = memoryview(rows if self.frames else header + rows)
        try:
            if self._replacing and not self.frames and self.path.is_file():
                self._file.truncate(0)
            while pending:
                pending = pending[self._file.write(pending) :]
        except OSError as error:
            raise InputError(
                f"Cannot write {self.path} ({error.strerror}), so the recording ends there; "
                "free some space or choose another place."
            ) from None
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


def unescape(cell: str) -> str:
    """The text that a label or heading was written from."""
    return re.sub(r"(^|;)'", r"\1", cell.strip().removesuffix("'"))


def _escape(text: str) -> str:
    # An apostrophe stops a spreadsheet from seeing a formula. Some locales start a new cell at a semicolon.
    text = re.sub(r"""(^|;)(?=[\s=+\-@'"])""", r"\1'", text)
    text = re.sub(r"(?<=[\s'])\Z", "'", text)  # stray spaces around a cell are ignored, so guard real ones
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,;"\s]', text) else text


def _exists(path: str | os.PathLike[str]) -> InputError:
    return InputError(f"{path} already exists; choose another name or remove it.")


def _extra_columns(recording: Recording) -> list[tuple[str, np.ndarray]]:
    columns = []
    for name, given in recording.extras.items():
        values = np.asarray(given)
        if values.dtype.kind not in "biuf" or values.ndim not in (1, 2) or len(values) != len(recording.emg):
            raise InputError(f"The extra column {name!r} cannot be written; give it one row of numbers a frame.")
        if values.ndim == 1:
            columns.append((name, values))
        else:
            columns += [(f"{name}[{at}]", column) for at, column in enumerate(values.T, 1)]
    return columns


def _header(recording: Recording) -> bytes:
    facts = (
        f"{MARK}={VERSION} channels={recording.channels} rate={recording.rate!r} "
        f"rectified={recording.rectified:d} simulated={recording.simulated:d}"
    )
    channels = [f"emg{at}" for at in range(1, recording.channels + 1)]
    extras = [_escape(" ".join(name.splitlines())) for name, _ in _extra_columns(recording)]
    return (",".join(["time", *channels, "label", "lost", *extras, facts]) + "\n").encode()


def _rows(piece: Recording, elapsed: int, lost_before: int | None) -> tuple[bytes, int]:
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
        _cells(np.round(ticks / piece.rate, 6)),
        *map(_cells, piece.emg.T),
        labels,
        _cells(lost),
        *(_cells(values) for _, values in _extra_columns(piece)),
        ["\n"] * count,  # after a last comma, so that a row that was cut short always lacks a cell
    ]
    return "".join(map(",".join, zip(*columns, strict=True))).encode(), int(ticks[-1]) + 1


def _cells(values: np.ndarray) -> Sequence[str]:
    distinct, places = np.unique(values.astype(float), return_inverse=True)
    texts = ["" if value != value else repr(value).removesuffix(".0") for value in distinct.tolist()]
    return np.array(texts, dtype=object)[places].tolist()
