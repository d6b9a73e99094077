"""New models from old: given more examples."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from myolive.errors import InputError
from myolive.recognition.estimators.by_name import fit_estimator
from myolive.recognition.examples.cutting import cut_examples
from myolive.recognition.examples.phases import Phase
from myolive.recognition.examples.table import Examples
from myolive.recognition.model.model import Model
from myolive.recognition.model.states import fit_states, with_kinds_of_rest
from myolive.recognition.training.drawn import examples_of
from myolive.recognition.training.rehearsal import rehearsed
from myolive.recognition.training.train import as_recordings, count_labels
from myolive.recording import REST, Recording

# New examples of a gesture get this share of its weight at half strength and at most, unless they outnumber the old.
_HALF_SHARE_SECONDS, _LARGEST_SHARE = 3.0, 0.6
_LEAST_WEIGHT = 0.01
_NEW_KINDS_OF_REST, _MOST_KINDS_OF_REST = 2, 16


def new_examples(model: Model, given: Recording | Iterable[Recording]) -> tuple[Examples, tuple[str, ...]]:
    """The examples in these recordings, in today's channel order, and the model's gestures followed by any new ones."""
    recordings = as_recordings(given)
    for recording in recordings:
        model.pipeline.check_recording(recording)
    count_labels(recordings, model.gestures)
    rest = float(np.log1p(model.context.noise.mean() / model.context.floor))
    examples, gestures, skipped = cut_examples(recordings, model.pipeline, model.context.floor, model.gestures, rest)
    if skipped and not (examples and examples.gesture.any()):
        raise InputError("The arm stayed at rest during the gesture; make it again, more firmly.")
    if examples is None:
        raise InputError("The recording has no labelled stretch as long as a window; label a second or more.")
    if not examples.gesture.any() and set(count_labels(recordings)) != {REST}:
        raise InputError("The gesture is too brief to fill a window; hold it for a second or more.")
    return examples, gestures


def refitted(model: Model, examples: Examples, estimator_too: bool = True) -> Model:
    features = model.features_of(examples)
    estimator = model.estimator
    if estimator and estimator_too:
        estimator = fit_estimator(estimator, features, examples.classes)
    return replace(model, examples=examples, states=fit_states(examples, features), estimator=estimator)


def extended(model: Model, new: Examples, gestures: tuple[str, ...], added_noise: np.ndarray) -> Model:
    """The model with more examples. They are of today's arm, so they count for more than the old ones."""
    new = replace(new, noise=new.noise + added_noise.astype(np.float32))
    old = examples_of(model)
    new = with_kinds_of_rest(
        new, model.context.floor, int(old.variant[old.phase == Phase.REST].max(initial=0)) + 1, _NEW_KINDS_OF_REST
    )
    weight = old.weight.copy()
    for gesture in np.unique(new.gesture[new.gesture > 0]):
        rows = old.gesture == gesture
        if rows.any():
            added, had = np.count_nonzero(new.gesture == gesture), weight[rows].sum()
            share = min(added / (added + model.pipeline.steps(_HALF_SHARE_SECONDS)), _LARGEST_SHARE)
            weight[rows] *= min(1.0, added * (1 - share) / share / had)
    merged = replace(old, weight=np.maximum(weight, 1e-6)).then(new)

    # The calibration's kinds of rest stay, with the newest of those learned since.
    kinds = np.unique(merged.variant[merged.phase == Phase.REST])
    half = _MOST_KINDS_OF_REST // 2
    forgotten = (merged.phase == Phase.REST) & np.isin(merged.variant, kinds[half:-half])
    state = merged.states()
    heaviest = np.zeros(state.max() + 1)
    np.maximum.at(heaviest, state, merged.weight)
    faded = merged.weight < _LEAST_WEIGHT * heaviest[state]
    ease = None if model.ease is None else np.r_[model.ease, np.zeros(len(gestures) - len(model.gestures))]
    updated = refitted(replace(model, gestures=gestures, ease=ease), merged.where(~forgotten & ~faded).thinned())
    return rehearsed(updated, np.unique(new.gesture))
