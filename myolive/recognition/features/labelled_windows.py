"""Labelled windows, for work that needs features but no decoder: choosing filters, and repeating published studies."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from myolive.dsp.conditioning import Conditioner
from myolive.dsp.feature_context import FeatureContext, floor_for, rest_and_reference
from myolive.dsp.windows import take_windows, window_starts
from myolive.errors import InputError
from myolive.recording import REST, UNLABELLED, Recording


class LabelledWindows(NamedTuple):
    """windows: (windows, frames, channels). For each, its label and which stretch of that label it is from."""

    windows: np.ndarray
    labels: np.ndarray
    repetitions: np.ndarray


def labelled_windows(
    recordings: Iterable[Recording], window_ms: float = 200, step_ms: float = 100, filters: Sequence[str] = ()
) -> LabelledWindows:
    """Every window that lies within one label and spans no gap. Labels are taken as they are."""
    blocks, labels, repetitions = [], [], []
    seen: Counter[str] = Counter()
    signals = set()
    for recording in recordings:
        signals.add((recording.channels, recording.rate))
        if len(signals) > 1:
            raise InputError("The recordings differ in channel count or rate; give recordings from one kind of device.")
        if not (0 < window_ms <= 60_000 and 0 < step_ms <= 60_000):
            raise InputError("The window or step cannot be used; give each as more than 0 and up to 60000 ms.")
        window, step = (max(1, round(ms * recording.rate / 1000)) for ms in (window_ms, step_ms))
        conditioner = Conditioner(filters, recording.rate, recording.channels)
        signal = conditioned(recording, filters)
        for label, start, stop in recording.spans():
            starts = start + window_starts(stop - start, window, step)
            for gap in recording.gaps:
                starts = starts[(starts >= gap) | (starts + window <= gap)]
            if label != UNLABELLED and len(starts):
                blocks.append(conditioner.windows(take_windows(signal, starts, window)))
                labels += [label] * len(starts)
                repetitions += [seen[label]] * len(starts)
                seen[label] += 1
    if not blocks:
        raise InputError("No labelled stretch is as long as a window; label the recordings or use a shorter window.")
    return LabelledWindows(np.concatenate(blocks), np.array(labels), np.array(repetitions))


def conditioned(recording: Recording, filters: Sequence[str]) -> np.ndarray:
    """The recording's frames after the causal filters, which start afresh at each gap as they do live."""
    return np.vstack(
        [
            Conditioner(filters, recording.rate, recording.channels).stream(recording.emg[start:stop])
            for start, stop in recording.unbroken()
        ]
    )


def window_context(windows: np.ndarray, labels: np.ndarray | None, rate: float) -> FeatureContext:
    """Noise from the rest windows, and the reference level from the others."""
    power = np.square(windows).mean(1)
    resting = np.zeros(len(power), bool) if labels is None else labels == REST
    at_rest, reference = rest_and_reference(power, resting)
    # The median is not raised by a twitch or a late release.
    noise = np.median(at_rest, axis=0)
    return FeatureContext(rate, noise, floor_for(float(np.square(reference).mean())), reference)


def context_of(recordings: Sequence[Recording]) -> FeatureContext:
    windows, labels, _ = labelled_windows(recordings, step_ms=200)
    return window_context(windows, labels, recordings[0].rate)
