"""From prompts to what the arm really did: onset, peak, hold and release, or nothing at all."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from myolive.recognition.features.pipeline import Pipeline
from myolive.recording import REST, UNLABELLED, runs


class Phase(IntEnum):
    """Stored in model files by value."""

    IGNORED = -1
    REST = 0
    ONSET = 1
    PEAK = 2
    HOLD = 3
    RELEASE = 4


ONSET_SECONDS, PEAK_SECONDS, RELEASE_SECONDS = 0.2, 0.3, 0.6
# How far from its prompt a movement may begin or end, and how long the arm takes to settle.
_EARLY_SECONDS, _LATE_SECONDS, _SETTLING_SECONDS = 1.0, 1.5, 0.5
# A hold that sags to this share of its usual contrast with rest still counts as held.
_WEAKEST_HOLD = 0.4


class Repetition(NamedTuple):
    """Windows `start` up to `stop` were prompted, and `onset` up to `release` held.

    `rise` is how far the most active channels rose above the rest beside it, in nepers of power; None without rest.
    """

    gesture: str
    start: int
    stop: int
    onset: int
    release: int
    rested_before: bool
    rested_after: bool
    rise: float | None


def find_repetitions(energy: np.ndarray, labels: np.ndarray, pipeline: Pipeline) -> list[Repetition]:
    """The prompted gestures in one unbroken run of windows, from each window's log powers and label."""
    spans = list(runs(labels))
    early, late, settling = map(pipeline.steps, (_EARLY_SECONDS, _LATE_SECONDS, _SETTLING_SECONDS))
    repetitions = []
    for index, (start, stop) in enumerate(spans):
        if labels[start] in (REST, UNLABELLED):
            continue
        inside = energy[start:stop]
        rests, onset, release = [], start, stop
        if rested_before := start > 0 and labels[start - 1] == REST:
            first = spans[index - 1][0]
            rests.append(rest := _typical(energy[max(first, start - early - late) : start], 0, settling))
            low = max(start - early, first if first == 0 else (first + start) // 2)
            near = _typical(inside[: late + settling], settling, 0)
            onset = low + _crossing(energy[low:stop], rest, near, _strongest(inside, rest), start + late - low)
        if rested_after := stop < len(labels) and labels[stop] == REST:
            last = spans[index + 1][1]
            rests.append(rest := _typical(energy[stop : min(last, stop + early + late)], early, 0))
            high = min(stop + late, last if last == len(labels) else (stop + last + 1) // 2)
            near = _typical(inside[-late:], 0, settling // 2)
            backwards = energy[onset:high][::-1]
            release = high - _crossing(backwards, rest, near, _strongest(inside, rest), high - stop + early)
        rise = None
        if rests:
            raised = np.sort(np.quantile(inside, 0.7, axis=0) - np.mean(rests, axis=0))
            rise = float(raised[-max(1, len(raised) // 4) :].mean())
        if release <= onset:
            onset, release = start, stop
        repetitions.append(Repetition(labels[start], start, stop, onset, release, rested_before, rested_after, rise))
    return repetitions


def relabel(
    labels: np.ndarray, repetitions: list[Repetition], skipped: list[bool], pipeline: Pipeline
) -> tuple[np.ndarray, np.ndarray]:
    """Each window's gesture and phase."""
    names = np.where(labels == UNLABELLED, labels, REST).astype(object)
    phases = np.where(labels == UNLABELLED, Phase.IGNORED, Phase.REST)
    for repetition, dropped in zip(repetitions, skipped, strict=True):
        if dropped:
            phases[repetition.start : repetition.stop] = Phase.IGNORED
            continue
        onset, release = repetition.onset, repetition.release
        if repetition.rested_before:
            # The crossing is half way up; the window before it already holds the beginning.
            onset = max(0, onset - 1)
        end = release + pipeline.steps(RELEASE_SECONDS) if repetition.rested_after else release
        names[onset:end] = repetition.gesture
        phases[onset:end] = Phase.RELEASE
        phases[onset:release] = Phase.HOLD
        if repetition.rested_before:
            # Even the briefest repetition keeps a window of hold.
            peak = min(onset + pipeline.steps(ONSET_SECONDS), release - 1)
            phases[onset : min(peak + pipeline.steps(PEAK_SECONDS), release - 1)] = Phase.PEAK
            phases[onset:peak] = Phase.ONSET
    phases[labels == UNLABELLED] = Phase.IGNORED
    return names, phases


def _typical(energy: np.ndarray, skip_first: int, skip_last: int) -> np.ndarray:
    """The median, leaving out unsettled ends as far as half the windows remain."""
    half = len(energy) // 2
    return np.median(energy[min(skip_first, half) : len(energy) - min(skip_last, half)], axis=0)


def _strongest(energy: np.ndarray, rest: np.ndarray) -> np.ndarray:
    """The median of the half of the windows that lie farthest from rest."""
    order = np.argsort(np.square(energy - rest).sum(1))
    return np.median(energy[order[len(order) // 2 :]], axis=0)


def _crossing(energy: np.ndarray, rest: np.ndarray, near: np.ndarray, strongest: np.ndarray, within: int) -> int:
    """Where the windows pass from `rest` to the level `near` the prompt's edge, by the least cumulative sum.

    If nothing happens near the edge, the start was late or the release early: search the whole prompt.
    """
    absent = np.linalg.norm(near - rest) < _WEAKEST_HOLD * np.linalg.norm(strongest - rest)
    direction = _WEAKEST_HOLD * (strongest - rest) if absent else near - rest
    share = (energy[: None if absent else within] - rest) @ direction / max(direction @ direction, 1e-9)
    return int(np.argmin(np.r_[0, np.cumsum(np.clip(share, 0, 1) - 0.5)]))
