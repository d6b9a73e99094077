"""Real-time gesture recognition for the Myo armband.

The names in `__all__` are the public API. Submodules are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"
__all__ = [
    "Event",
    "FeatureTransformer",
    "Model",
    "MyoliveError",
    "Recognizer",
    "Recording",
    "labelled_windows",
    "listen",
    "load_model",
    "read_recording",
    "train",
]

if TYPE_CHECKING:
    from myolive.errors import MyoliveError
    from myolive.feed.events import Event
    from myolive.feed.listener import listen
    from myolive.recognition.features.labelled_windows import labelled_windows
    from myolive.recognition.features.transformer import FeatureTransformer
    from myolive.recognition.live.recognizer import Recognizer
    from myolive.recognition.model.model import Model
    from myolive.recognition.training.train import train
    from myolive.recording import Recording
    from myolive.storage.models import load_model
    from myolive.storage.reading import read_recording

# Loaded on first use, so that `myolive --help` does not wait for numpy.
_HOMES = {
    "Event": "feed.events",
    "FeatureTransformer": "recognition.features.transformer",
    "Model": "recognition.model.model",
    "MyoliveError": "errors",
    "Recognizer": "recognition.live.recognizer",
    "Recording": "recording",
    "labelled_windows": "recognition.features.labelled_windows",
    "listen": "feed.listener",
    "load_model": "storage.models",
    "read_recording": "storage.reading",
    "train": "recognition.training.train",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'myolive' has no attribute {name!r}")
    return getattr(import_module(f"myolive.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
