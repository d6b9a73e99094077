"""From recordings to examples: each window gets the gesture and the phase that the arm was really in."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from myolive.dsp.windows import take_windows
from myolive.recognition.examples.locating import Stretch, cut_stretches, locate
from myolive.recognition.examples.phases import Phase, is_core
from myolive.recognition.examples.prompts import Repetition
from myolive.recognition.examples.table import Examples, capacity, evenly
from myolive.recognition.features.pipeline import Pipeline
from myolive.recording import REST, UNLABELLED, Recording

_ONSET_SECONDS, _PEAK_SECONDS, _RELEASE_SECONDS = 0.2, 0.3, 0.6
# A brief gesture's burst is cut into equal parts, the first of them its rise, and so is the return after it.
_BURST_PARTS, _RETURN_PARTS, _RETURN_SECONDS = 5, 2, 0.6


class _Marks(NamedTuple):
    """For each window of a stretch: its gesture's name, its phase, and which part of that phase."""

    names: np.ndarray
    phases: np.ndarray
    parts: np.ndarray


def cut_examples(
    recordings: Sequence[Recording],
    pipeline: Pipeline,
    floor: float,
    known: Sequence[str] = (),
    rest: float | None = None,
) -> tuple[Examples | None, tuple[str, ...], list[str]]:
    """The examples in the recordings, the `known` gestures followed by any new ones, and notes on what was dropped.

    `rest` is the loudness of a relaxed arm, for recordings that hold no rest of their own.
    """
    stretches = cut_stretches(recordings, pipeline, floor)
    if not stretches:
        return None, tuple(known), []
    if pipeline.settings.clean_labels:
        stretches = locate(stretches, pipeline, rest)
    notes = [
        _note_skipped(repetition, stretch, recordings[stretch.recording].origin, pipeline)
        for stretch in stretches
        for repetition in stretch.repetitions
        if repetition.skipped
    ]
    names, phases, parts = map(np.concatenate, zip(*(_mark(stretch, pipeline) for stretch in stretches), strict=True))
    # The next gesture's onset can cover all the core of a very short one, and every gesture needs a core.
    usable = {REST, *known, *names[is_core(phases)]}
    kept = (phases != Phase.IGNORED) & np.array([name in usable for name in names])
    if not kept.any():
        return None, tuple(known), notes
    gestures = tuple(dict.fromkeys([*known, *(name for name in names[kept] if name != REST)]))
    number = {name: index + 1 for index, name in enumerate(gestures)}
    gesture = np.array([number.get(name, 0) for name in names])

    # Thinned before the windows are cut, so that hours of signal need no more memory than minutes.
    groups = np.unique((gesture * len(Phase) + phases)[kept], return_inverse=True)[1]
    kept[kept] = evenly(groups, capacity(pipeline.window, pipeline.channels))
    masks = np.split(kept, np.cumsum([len(stretch.starts) for stretch in stretches])[:-1])
    windows = np.concatenate(
        [
            _compact(take_windows(stretch.signal, stretch.starts[mask], pipeline.window))
            for stretch, mask in zip(stretches, masks, strict=True)
        ]
    )
    follows = np.concatenate([np.r_[False, mask[:-1]] for mask in masks])
    examples = Examples.of(windows, gesture[kept], phases[kept], follows[kept])
    return replace(examples, variant=parts[kept]), gestures, notes


def _mark(stretch: Stretch, pipeline: Pipeline) -> _Marks:
    labels = stretch.labels
    unlabelled, parts = labels == UNLABELLED, np.zeros(len(labels), int)
    if not pipeline.settings.clean_labels:
        return _Marks(labels, np.select([unlabelled, labels == REST], [Phase.IGNORED, Phase.REST], Phase.HOLD), parts)
    marks = _Marks(np.full(len(labels), REST, object), np.full(len(labels), int(Phase.REST)), parts)
    for repetition in stretch.repetitions:
        if repetition.skipped:
            marks.phases[repetition.start : repetition.stop] = Phase.IGNORED
        else:
            (_mark_brief if repetition.brief else _mark_held)(marks, repetition, pipeline)
    marks.phases[unlabelled] = Phase.IGNORED
    return marks


def _mark_held(marks: _Marks, repetition: Repetition, pipeline: Pipeline) -> None:
    onset, release, phases = repetition.onset, repetition.release, marks.phases
    if repetition.rested_before:
        # The crossing is half way up; the window before it already holds the beginning.
        onset = max(0, onset - 1)
    end = release + pipeline.steps(_RELEASE_SECONDS) if repetition.rested_after else release
    marks.names[onset:end], marks.parts[onset:end] = repetition.gesture, 0
    phases[onset:end] = Phase.RELEASE
    phases[onset:release] = Phase.HOLD
    if repetition.rested_before:
        # Even the shortest repetition keeps a window of hold.
        peak = min(onset + pipeline.steps(_ONSET_SECONDS), release - 1)
        phases[onset : min(peak + pipeline.steps(_PEAK_SECONDS), release - 1)] = Phase.PEAK
        phases[onset:peak] = Phase.ONSET


def _mark_brief(marks: _Marks, repetition: Repetition, pipeline: Pipeline) -> None:
    onset, release = max(0, repetition.onset - 1), repetition.release
    part = ((np.arange(release - onset) + 0.5) * _BURST_PARTS / (release - onset)).astype(int)
    marks.phases[onset:release] = np.where(part == 0, Phase.RISE, Phase.STROKE)
    marks.parts[onset:release] = part
    steps = pipeline.steps(_RETURN_SECONDS)
    end = min(release + steps, len(marks.names))
    marks.phases[release:end] = Phase.RETURN
    marks.parts[release:end] = np.arange(end - release) * _RETURN_PARTS // steps
    marks.names[onset:end] = repetition.gesture


def _note_skipped(repetition: Repetition, stretch: Stretch, origin: str, pipeline: Pipeline) -> str:
    seconds = (stretch.first_frame + stretch.starts[repetition.start] + pipeline.window / 2) / pipeline.rate
    return (
        f"Left out {repetition.gesture} at {seconds:.1f} s{f' of {origin}' if origin else ''}: the arm stayed at rest."
    )


def _compact(windows: np.ndarray) -> np.ndarray:
    whole = np.clip(windows, -128, 127).astype(np.int8)
    return whole if np.array_equal(whole, windows) else windows.astype(np.float32)
