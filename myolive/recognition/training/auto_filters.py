"""Filters whose argument comes from the training recordings: gaussian:auto[:BUDGET_MS] and wavelet:auto."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from myolive.dsp.conditioning import MAX_SIGMA_MS, filter_number, gaussian_delay_ms
from myolive.dsp.features import extract
from myolive.errors import InputError
from myolive.recognition.estimators.by_name import named_classifier
from myolive.recognition.examples.folds import Fold, repetition_folds
from myolive.recognition.features.labelled_windows import context_of, labelled_windows, window_context
from myolive.recognition.features.settings import Settings
from myolive.recording import Recording

DELAY_BUDGET_MS = 100
SIGMAS_MS = (0, 5, 10, 20, 30, 45, 65, 90, 125, 180, 250, 350, MAX_SIGMA_MS)
# More delay must buy more accuracy than this.
_WORTHWHILE_GAIN = 0.005
_FOLDS = 3


def resolve_filters(recordings: Sequence[Recording], settings: Settings) -> Settings:
    """The settings with a number in place of each "auto"."""
    filters = list(settings.filters)
    for index, name in enumerate(filters):
        if name == "wavelet:auto":
            windows, labels, _ = labelled_windows(recordings, filters=[f for f in filters[:index] if "auto" not in f])
            filters[index] = f"wavelet:{window_context(windows, labels, recordings[0].rate).noise.mean() ** 0.5:.3g}"
    for index, name in enumerate(filters):
        if name.split(":")[:2] == ["gaussian", "auto"]:
            budget = filter_number(name, name.removeprefix("gaussian:auto")[1:] or f"{DELAY_BUDGET_MS}", 0, 10_000)
            scores = sigma_scores(recordings, replace(settings, filters=tuple(filters)), index, budget)
            enough = max(scores.values()) - _WORTHWHILE_GAIN
            filters[index] = f"gaussian:{min(sigma for sigma, score in scores.items() if score >= enough)}"
    return replace(settings, filters=tuple(filters))


def sigma_scores(recordings: Sequence[Recording], settings: Settings, index: int, budget_ms: float) -> dict[int, float]:
    """LDA's accuracy on held-out repetitions with filter `index` a Gaussian, for each σ that is within the budget."""
    try:
        folds = repetition_folds(recordings, _FOLDS)
    except InputError:
        raise InputError(
            "Choosing σ needs two or more repetitions to train on; record more, or give σ in ms, as in gaussian:10."
        ) from None
    context = context_of(recordings)

    def accuracy(fold: Fold, filters: Sequence[str]) -> float:
        train, test = (labelled_windows(part, settings.window_ms, settings.step_ms, filters) for part in fold)
        lda = named_classifier("lda").fit(extract(train.windows, settings.features, context), train.labels)
        return lda.score(extract(test.windows, settings.features, context), test.labels)

    before, after = settings.filters[:index], settings.filters[index + 1 :]
    return {
        sigma: float(np.mean([accuracy(fold, (*before, f"gaussian:{sigma}", *after)) for fold in folds]))
        for sigma in SIGMAS_MS
        if gaussian_delay_ms(sigma, context.rate) <= budget_ms
    }
