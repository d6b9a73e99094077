"""Where the Record button saves."""

import time
from pathlib import Path

from myolive.errors import InputError
from myolive.storage.folders import data_folder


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
