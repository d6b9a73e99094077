"""Where myolive keeps a user's data."""

import os
from pathlib import Path

from platformdirs import user_data_path


def data_folder() -> Path:
    """MYOLIVE_HOME, or the platform's data folder. It may not exist yet."""
    return Path(os.environ.get("MYOLIVE_HOME") or user_data_path("myolive", appauthor=False))
