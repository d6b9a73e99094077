"""Finding a model by its path, by the name of a profile, or among the starter models."""

import os

from myolive.errors import InputError
from myolive.recognition.model.model import Model
from myolive.recognition.model.starters import CLASSIC, load_starter
from myolive.recognition.training.stored import read_model
from myolive.storage.profiles.index import STARTER
from myolive.storage.profiles.profile import Profile, find_profile, problem_with


def load_model(path: str | os.PathLike[str]) -> Model:
    """Load the starter model "default", else the model file at `path`, the profile of that name, or "classic"."""
    if path == STARTER:
        return load_starter(STARTER)
    if profile := profile_behind(path):
        return profile.load_model()
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        if isinstance(path, str) and (problem := problem_with(path)):
            raise InputError(problem)
        if path == CLASSIC:
            return load_starter(CLASSIC)
    if not os.path.exists(path):  # noqa: PTH110
        raise InputError(
            f"There is no model file or profile named {os.fspath(path)!r}; "
            "give a model's path, a name from 'myolive profiles', 'classic' or 'default'."
        )
    return read_model(path)


def profile_behind(path: str | os.PathLike[str]) -> Profile | None:
    """The profile that `load_model` would take for this argument, if any."""
    return find_profile(path) if isinstance(path, str) and not os.path.isfile(path) else None  # noqa: PTH113
