"""Reading a model, and bringing one from an earlier release up to date."""

import os

from myolive.recognition.model.file import FORMAT_VERSION, read_fields
from myolive.recognition.model.model import Model
from myolive.recognition.training.rehearsal import rehearsed


def read_model(path: str | os.PathLike[str]) -> Model:
    """Earlier files were eased for another gate or for none, so their repetitions are played through this one."""
    version, fields = read_fields(path)
    return Model(**fields) if version == FORMAT_VERSION else rehearsed(Model(**fields))
