"""The signal after the filters of whichever model is in use. It is worked out on a feed's thread, for that feed."""

from collections.abc import Callable

import numpy as np

from myolive.dsp.conditioning import Conditioner
from myolive.recognition.model.model import Model


class ModelFilter:
    """One band's stream. The filters start afresh when they change, and when frames do not follow the last ones."""

    def __init__(self, model: Callable[[], Model | None]) -> None:
        self._model = model
        self._conditioner: Conditioner | None = None
        self._form: tuple[tuple[str, ...], float, int] | None = None
        self._sample = 0

    def __call__(self, frames: np.ndarray, sample: int) -> np.ndarray:
        """`sample` counts the source's frames up to the end of these."""
        follows, self._sample = sample - len(frames) == self._sample, sample
        model = self._model()
        form = (model.settings.filters, model.rate, frames.shape[1]) if model else None
        if form != self._form or not follows:
            self._form, self._conditioner = form, Conditioner(*form) if form else None
        return self._conditioner.stream(frames) if self._conditioner else frames
