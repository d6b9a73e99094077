"""From labelled recordings to a model."""

from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np

from myolive.dsp.feature_context import FeatureContext, floor_for, rest_and_reference
from myolive.errors import InputError
from myolive.recognition.estimators.by_name import check_classifier, fit_estimator
from myolive.recognition.examples.cutting import cut_examples
from myolive.recognition.examples.phases import Phase
from myolive.recognition.examples.table import Examples
from myolive.recognition.features.pipeline import Pipeline
from myolive.recognition.features.settings import Settings
from myolive.recognition.gate.features import is_from_a_myo, suits_gate
from myolive.recognition.model.file import MAX_GESTURES
from myolive.recognition.model.model import Model
from myolive.recognition.model.states import fit_states, with_kinds_of_rest
from myolive.recognition.motions.lesson import Lesson
from myolive.recognition.outputs.by_name import Proportional, fit_proportional
from myolive.recognition.training.alignment import aligned
from myolive.recognition.training.auto_filters import resolve_filters
from myolive.recognition.training.rehearsal import rehearsed
from myolive.recording import REST, UNLABELLED, Recording

_OFFSET = "The signal's offset from zero is larger than the signal; subtract it, or train with the bandpass filter."


def train(
    recordings: Recording | Iterable[Recording],
    classifier: Any = "lda",
    *,
    proportional: str | Proportional | None = None,
    arm_motions: Mapping[str, bool] | None = None,
    **options: Any,
) -> Model:
    """Fit a model to recordings whose labels may be raw prompts.

    classifier: "lda", "knn", another name from docs/reference/methods.md, or a scikit-learn classifier.
    proportional: the name of a continuous output to calibrate as well, such as "effort".
    arm_motions: by gesture, whether it is known by how the arm moves. The recordings decide for any other.
    options: the fields of `Settings`, such as window_ms and step_ms.
    """
    recordings = as_recordings(recordings)
    check_classifier(classifier)
    if unknown := options.keys() - (known := [field.name for field in fields(Settings)]):
        raise InputError(f"There is no training option named {min(unknown)!r}; use {', '.join(known)}.")
    settings = Settings(classifier if isinstance(classifier, str) else type(classifier).__name__, **options)
    first = recordings[0]
    unfiltered = Pipeline(replace(settings, filters=()), first.channels, first.rate, first.rectified)
    for recording in recordings:
        unfiltered.check_recording(recording, first.origin or "the first recording")
    if isinstance(proportional, str):
        proportional = fit_proportional(proportional, recordings, unfiltered.window, unfiltered.step)

    labels = count_labels(recordings)
    if len(labels) < 2 and proportional:
        recordings = [Recording(r.emg, REST, r.rate, gaps=r.gaps, simulated=r.simulated) for r in recordings]
    elif not labels:
        raise InputError(
            "The recordings have no labels; add a 'label' column, take them from the paths with --label-pattern "
            "(label_pattern= in read_recording), or record with 'myolive calibrate'."
        )
    elif len(labels) < 2:
        raise InputError(f"The recordings hold only one class, {labels[0]!r}; add rest and at least one gesture.")

    pipeline = replace(unfiltered, settings=resolve_filters(recordings, settings))
    lesson = Lesson(recordings, arm_motions)
    recordings = lesson.recordings
    turns: list[str] = []
    if settings.track_rotation:
        recordings, turns = aligned(recordings, lambda wearing: _fit(wearing, pipeline))
    model = _fit(recordings, pipeline, fewest_classes=1 if proportional else 2)
    model = replace(model, motions=lesson.motions(model.gestures))
    if model.examples and suits_gate(pipeline) and is_from_a_myo(recordings):
        model = rehearsed(replace(model, ease=np.zeros(len(model.gestures))))
    estimator = None
    if model.examples and model.gestures and settings.classifier not in ("lda", "knn"):
        estimator = fit_estimator(classifier, model.features_of(model.examples), model.examples.classes)
    missing = [f"No usable example of {name} was found." for name in labels if name not in (REST, *model.gestures)]
    notes = (*turns, *model.notes, *(missing if model.gestures else ()))
    return replace(model, estimator=estimator, proportional=proportional, notes=notes)


def _fit(recordings: list[Recording], pipeline: Pipeline, fewest_classes: int = 2) -> Model:
    floor = _floor(recordings)
    examples, gestures, notes = cut_examples(recordings, pipeline, floor)
    offset = _has_offset(recordings, pipeline)
    if examples is None or len(np.unique(examples.label)) < fewest_classes:
        if offset and notes:
            raise InputError(_OFFSET)
        cause = "The arm stayed at rest during the prompts" if notes else "Too little is labelled to fill a window"
        raise InputError(f"{cause}, which leaves fewer than two classes; record each gesture for a second or more.")
    if offset:
        notes.append(_OFFSET)
    if not (examples.phase == Phase.REST).any():
        notes.append("Nothing is labelled rest, so a relaxed arm may be taken for a gesture.")
    examples = with_kinds_of_rest(examples, floor)
    context, rest_ceiling = measure_signal(examples, pipeline, floor)
    features = examples.features(pipeline, context)
    if gestures and not np.ptp(features, axis=0).any():
        raise InputError(_OFFSET if offset else "The features are the same in every window; choose others.")
    states = fit_states(examples, features)
    simulated = any(recording.simulated for recording in recordings)
    return Model(pipeline, gestures, states, context, rest_ceiling, examples, simulated=simulated, notes=tuple(notes))


def as_recordings(given: Recording | Iterable[Recording]) -> list[Recording]:
    recordings = list(given) if isinstance(given, Iterable) else [given]
    if not recordings:
        raise InputError("There are no recordings; give at least one.")
    if not all(isinstance(recording, Recording) for recording in recordings):
        raise InputError("Something other than a Recording was given; use Recording(emg, labels) or read_recording.")
    return recordings


def count_labels(recordings: Iterable[Recording], known: Iterable[str] = ()) -> list[str]:
    """The different labels, refusing more than a model can hold."""
    labels = dict.fromkeys([*known, *(span.label for r in recordings for span in r.spans())])
    labels.pop(UNLABELLED, None)
    if len(labels.keys() - {REST}) > MAX_GESTURES:
        raise InputError(f"There are {len(labels)} different labels; a model holds up to {MAX_GESTURES} gestures.")
    return list(labels)


def _floor(recordings: list[Recording]) -> float:
    power = max(float(np.square(_sample(r)).mean()) for r in recordings)
    if all((r.emg == r.emg[0]).all() for r in recordings) or power < 1e-30:
        raise InputError("The signal never changes; check that the band is on and record again.")
    return floor_for(power)


def _has_offset(recordings: list[Recording], pipeline: Pipeline) -> bool:
    """Whether raw EMG lies so far from zero that its power says little. One stuck channel does not count."""
    if pipeline.rectified or any(name.startswith("bandpass") for name in pipeline.settings.filters):
        return False
    frames = np.vstack([_sample(recording) for recording in recordings])
    return bool(np.median(np.abs(frames.mean(0)) - frames.std(0)) > 0)


def _sample(recording: Recording) -> np.ndarray:
    return recording.emg[:: 1 + len(recording.emg) // 10_000].astype(float)


def measure_signal(examples: Examples, pipeline: Pipeline, floor: float) -> tuple[FeatureContext, np.ndarray]:
    """A model's feature context and its ceiling of power at rest."""
    at_rest, reference = rest_and_reference(examples.power, examples.phase == Phase.REST)
    noise, ceiling = np.quantile(at_rest, [0.25, 0.75], axis=0)
    return FeatureContext(pipeline.rate, noise, floor, reference), ceiling
