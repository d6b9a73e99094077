"""When a prompted hold really began and ended, from the rest on either side of it."""

from typing import NamedTuple

import numpy as np

from myolive.recognition.features.pipeline import Pipeline
from myolive.recording import REST, UNLABELLED, runs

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
    brief: bool = False
    skipped: bool = False


def reach_of(labels: np.ndarray, pipeline: Pipeline) -> dict[int, tuple[int, int]]:
    """For each label's first window, how far into the rest on either side its movement may spread."""
    spans, reaches = list(runs(labels)), {}
    for index, (start, stop) in enumerate(spans):
        low, high = start, stop
        if start > 0 and labels[start - 1] == REST:
            first = spans[index - 1][0]
            low = max(start - pipeline.steps(_EARLY_SECONDS), first if first == 0 else (first + start) // 2)
        if stop < len(labels) and labels[stop] == REST:
            last = spans[index + 1][1]
            high = min(stop + pipeline.steps(_LATE_SECONDS), last if last == len(labels) else (stop + last + 1) // 2)
        reaches[start] = low, high
    return reaches


def find_repetitions(energy: np.ndarray, labels: np.ndarray, pipeline: Pipeline) -> list[Repetition]:
    """The prompted gestures in one unbroken run of windows, from each window's log powers and label."""
    spans, reaches = list(runs(labels)), reach_of(labels, pipeline)
    early, late, settling = map(pipeline.steps, (_EARLY_SECONDS, _LATE_SECONDS, _SETTLING_SECONDS))
    repetitions = []
    for index, (start, stop) in enumerate(spans):
        if labels[start] in (REST, UNLABELLED):
            continue
        inside, (low, high) = energy[start:stop], reaches[start]
        rests, onset, release = [], start, stop
        if rested_before := start > 0 and labels[start - 1] == REST:
            first = spans[index - 1][0]
            rests.append(rest := _typical(energy[max(first, start - early - late) : start], 0, settling))
            near = _typical(inside[: late + settling], settling, 0)
            onset = low + _crossing(energy[low:stop], rest, near, _strongest(inside, rest), start + late - low)
        if rested_after := stop < len(labels) and labels[stop] == REST:
            last = spans[index + 1][1]
            rests.append(rest := _typical(energy[stop : min(last, stop + early + late)], early, 0))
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
