"""Finding a model by path, profile name or "default"."""

import os
from pathlib import Path

from myolive.errors import InputError
from myolive.recognition.model.model import Model, read_model
from myolive.storage.profiles.index import STARTER
from myolive.storage.profiles.profile import Profile, find_profile

_PACKAGE = Path(__file__).resolve().parents[1]
# In a wheel, then in a checkout.
_STARTER_FILES = (_PACKAGE / "models" / "default.model", _PACKAGE.parent / "models" / "default.model")


def load_model(path: str | os.PathLike[str]) -> Model:
    """Load "default" (the starter model), else the model file at `path`, else the profile of that name."""
    if path == STARTER:
        for file in _STARTER_FILES:
            if file.is_file():
                return read_model(file)
        raise InputError("The starter model is missing; install myolive again, or make your own with 'calibrate'.")
    if profile := profile_behind(path):
        return profile.load_model()
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        raise InputError(
            f"There is no model file or profile named {os.fspath(path)!r}; "
            "give a model's path, a name from 'myolive profiles', or 'default'."
        )
    return read_model(path)


def profile_behind(path: str | os.PathLike[str]) -> Profile | None:
    """The profile that `load_model` would take for this argument, if any."""
    return find_profile(path) if isinstance(path, str) and not os.path.isfile(path) else None  # noqa: PTH113
