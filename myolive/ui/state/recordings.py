"""Where the Record button saves, and which of its files belong together."""

import time
from pathlib import Path

from myolive.errors import InputError
from myolive.storage.folders import data_folder
from myolive.storage.writing import recorded_bands


def recordings_folder() -> Path:
    return data_folder() / "recordings"


def new_recording_path() -> Path:
    folder, stamp = recordings_folder(), time.strftime("%Y-%m-%d-%H%M%S")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make {folder} ({error.strerror}); set MYOLIVE_HOME to another folder.") from None
    earlier = len(list(folder.glob(f"{stamp}*")))
    return folder / f"{stamp}{f'-{earlier + 1}' if earlier else ''}.csv"


def recorded_with(file: str) -> dict[str, Path]:
    """Each band's file of the recording that this file is part of; empty if it was recorded alone."""
    path = Path(file)
    wholes = (path.with_name(path.stem[:at] + path.suffix) for at, sign in enumerate(path.stem) if sign == "-" and at)
    return next((files for files in map(recorded_bands, wholes) if len(files) > 1 and path in files.values()), {})
