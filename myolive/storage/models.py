"""Finding a model by path, profile name or "default"."""

import os

from myolive.recognition.model import Model, read_model


def load_model(path: str | os.PathLike[str]) -> Model:
    return read_model(path)
