"""The models that come with myolive, fitted to many people."""

from functools import cache
from pathlib import Path

from myolive.errors import InputError
from myolive.recognition.features.settings import Settings
from myolive.recognition.model.file import read_fields
from myolive.recognition.model.model import Model

# The last is no starter for users. It has every gesture that other people recorded, for calibrations to lean on.
CLASSIC, DEFAULT, PEOPLE = "classic", "default", "people"
_SAME_FEATURES = ("features", "filters", "window_ms")
_PACKAGE = Path(__file__).resolve().parents[2]
# In a wheel, then in a checkout.
FOLDERS: tuple[Path, ...] = (_PACKAGE / "models", _PACKAGE.parent / "models")


def shipped(name: str) -> Path:
    """The file of a part that was fitted to many people."""
    return _found(name, FOLDERS)


def load_starter(name: str) -> Model:
    """A model that comes with myolive, even if a file or a profile has the same name."""
    return _read(shipped(f"{name}.model"))


def has_starter_features(model: Model) -> bool:
    """Whether people's statistics apply to this model. They are of real raw signal in the default features."""
    same = all(getattr(model.settings, name) == getattr(Settings(), name) for name in _SAME_FEATURES)
    return same and model.ease is not None and not model.simulated


@cache
def _found(name: str, folders: tuple[Path, ...]) -> Path:
    for folder in folders:
        if (folder / name).is_file():
            return folder / name
    raise InputError(f"The starter model's file {name} is missing; install myolive again.")


@cache  # a refit inside `push` needs them again
def _read(path: Path) -> Model:
    return Model(**read_fields(path)[1])
