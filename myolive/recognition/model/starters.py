"""The models that come with myolive, fitted to many people."""

from pathlib import Path

from myolive.errors import InputError
from myolive.recognition.features.settings import Settings
from myolive.recognition.model.model import Model, read_model

CLASSIC, DEFAULT = "classic", "default"
_SAME_FEATURES = ("features", "filters", "window_ms")
_PACKAGE = Path(__file__).resolve().parents[2]
# In a wheel, then in a checkout.
FOLDERS: tuple[Path, ...] = (_PACKAGE / "models", _PACKAGE.parent / "models")


def load_starter(name: str) -> Model:
    """A model that comes with myolive, even if a file or a profile has the same name."""
    for folder in FOLDERS:
        if (file := folder / f"{name}.model").is_file():
            return read_model(file)
    raise InputError("The starter model is missing; install myolive again.")


def has_starter_features(model: Model) -> bool:
    """Whether the starters' statistics, which are made with the default settings, apply to this model."""
    return all(getattr(model.settings, name) == getattr(Settings(), name) for name in _SAME_FEATURES)
