"""From labelled recordings to a model."""

from collections.abc import Iterable
from typing import Any

from myolive.recognition.model import Model
from myolive.recognition.proportional import Proportional
from myolive.recognition.settings import Settings
from myolive.recognition.tuning import resolve_filters
from myolive.recording import Recording


def train(
    recordings: Iterable[Recording], classifier: Any = "lda", *, proportional: Proportional | None = None, **options: Any
) -> Model:
    name = classifier if isinstance(classifier, str) else type(classifier).__name__
    recordings = list(recordings)
    return Model(resolve_filters(recordings, Settings(name, **options)), recordings, classifier, proportional)
