"""Where the arm moves inside loosely labelled recordings, and whether that is what makes a gesture."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from myolive.recognition.motions.track import MUSCLES, PUSH, TICK_SECONDS, TURN, speed_of, ticks_in, track_of
from myolive.recording import REST, UNLABELLED, Recording, runs

# The arm moves while it is faster than this many degrees a second, and than this share of its top speed.
STILL, _SHARE_OF_TOP = 25.0, 0.2
# With room for the ends, which lie outside the 3 s that are promised.
LONGEST_SECONDS = 4.0
# A stroke with this share of the top speed is a main one. A sign may pause this long between those, and a weaker
# stroke belongs to it only if it follows without a pause. The slow way back after a swipe does not.
_MAIN_STROKE, _LONGEST_PAUSE_SECONDS, _NO_PAUSE_SECONDS = 0.55, 1.3, 0.15
# People begin before a prompt and finish after it, and then bring the arm back.
_REACH_SECONDS, _RETURN_SECONDS = 0.6, 2.5
# Making a fist swings a band by two or three degrees. An arm motion swings it this far, or shoves it this many g.
_LEAST_SWING, _LEAST_PUSH = 20.0, 0.5
# A pose is held if the muscles stay this many nepers over rest, with the arm still, for this long after it has moved.
ACTIVE, _HOLD_SECONDS = 0.7, 1.5


class Repetition(NamedTuple):
    """One making of a gesture, in frames `start` up to `stop` of a recording. `ticks` is empty if the arm lay still.

    then: the ticks from its end to the end of its label.
    """

    gesture: str
    recording: int
    start: int
    stop: int
    ticks: np.ndarray
    then: np.ndarray

    @property
    def is_large(self) -> bool:
        """Whether the arm itself moved. A twist alone does not count, as a turn of the palm gives one."""
        if not len(self.ticks):
            return False
        swing = np.cumsum(self.ticks[:, TURN][:, 1:], axis=0) * TICK_SECONDS
        push = np.linalg.norm(self.ticks[:, PUSH], axis=1)
        return bool(np.hypot(*np.ptp(swing, axis=0)) > _LEAST_SWING or np.sort(push)[-3:].min() > _LEAST_PUSH)

    def is_held(self, calm: float) -> bool:
        return int(np.count_nonzero(loudness_of(self.then) > calm + ACTIVE)) > ticks_in(_HOLD_SECONDS)


class Found(NamedTuple):
    """repetitions: of every gesture. calm: the loudness of rest.

    at_rest: each movement that is labelled rest, as the number of its recording and its ticks.
    """

    repetitions: list[Repetition]
    at_rest: list[tuple[int, np.ndarray]]
    calm: float


def loudness_of(ticks: np.ndarray) -> np.ndarray:
    return ticks[..., MUSCLES].mean(-1)


def find_movements(recordings: Sequence[Recording], floor: float) -> Found:
    """In those of the recordings that have motion."""
    repetitions, at_rest, levels = [], [], []
    for index, recording in enumerate(recordings):
        for ticks, frames in _sensed_stretches(recording, floor):
            labels, speed = recording.labels[frames], np.convolve(speed_of(ticks), [0.25, 0.5, 0.25])[1:-1]
            spans, free = list(runs(labels)), labels == REST
            spare = free | (labels == UNLABELLED)
            for start, stop in (span for span in spans if not spare[span[0]]):
                reach = ticks_in(_REACH_SECONDS)
                low = start - int(np.cumprod(spare[:start][::-1][:reach]).sum())
                high = stop + int(np.cumprod(spare[stop:][: 2 * reach]).sum())
                for first, last in _motions_in(speed, (start, stop), (low, high)) or [(start, start)]:
                    edges = int(frames[first]), int(frames[max(first, last - 1)]) + 1
                    # A little of the stop is kept, so that a motion that goes on is not taken for it.
                    made = ticks[max(low, first - 1) : min(high, last + 2) if last > first else 0]
                    repetitions.append(Repetition(labels[start], index, *edges, made, ticks[last:stop]))
                    free[first : last + ticks_in(_RETURN_SECONDS) * (last > first)] = False
            moving = free & (np.convolve(speed > STILL, np.ones(5))[2:-2] > 0)
            at_rest += [(index, ticks[start:stop]) for start, stop in runs(moving) if moving[start]]
            levels.append(loudness_of(ticks))
    return Found(repetitions, at_rest, float(np.quantile(np.concatenate(levels), 0.05)) if levels else 0.0)


def is_arm_motion(repetitions: Sequence[Repetition], calm: float) -> bool:
    """Whether the arm moved in nearly all of a gesture's repetitions, and not just to where a pose was then held."""
    return bool(np.mean([each.is_large and not each.is_held(calm) for each in repetitions]) > 0.65)


def _sensed_stretches(recording: Recording, floor: float) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    if recording.motion is not None:
        for ticks, frames in track_of(recording, floor):
            sensed = ~np.isnan(ticks[:, 0])
            yield from ((ticks[start:stop], frames[start:stop]) for start, stop in runs(sensed) if sensed[start])


def _motions_in(speed: np.ndarray, span: tuple[int, int], reach: tuple[int, int]) -> list[tuple[int, int]]:
    """The ticks of the motion that peaks inside `span` and may spread as far as `reach`. A long span may hold many."""
    (start, stop), (low, high) = span, reach
    top = float(speed[start:stop].max())
    moving = speed[low:high] > max(STILL, _SHARE_OF_TOP * top)
    strokes = [(low + first, low + last) for first, last in runs(moving) if moving[first]]
    main = [(a, b) for a, b in strokes if speed[max(a, start) : min(b, stop)].max(initial=0) >= _MAIN_STROKE * top]
    motions = []
    for first, last in _joined(main, ticks_in(_LONGEST_PAUSE_SECONDS)):
        around = [(a, b) for a, b in _joined(strokes, ticks_in(_NO_PAUSE_SECONDS)) if a < last and b > first]
        for a, b in ((around[0][0], around[-1][1]), (first, last)):
            if b - a <= ticks_in(LONGEST_SECONDS):
                motions.append((a, b))
                break
    travel = [speed[first:last].sum() for first, last in motions]
    least = max(travel, default=0) * (0.6 if stop - start > 2 * ticks_in(LONGEST_SECONDS) else 1)
    return [motion for motion, gone in zip(motions, travel, strict=True) if gone >= least]


def _joined(strokes: list[tuple[int, int]], pause: int) -> list[tuple[int, int]]:
    joined: list[tuple[int, int]] = []
    for first, last in strokes:
        if joined and first - joined[-1][1] <= pause:
            first = joined.pop()[0]
        joined.append((first, last))
    return joined
