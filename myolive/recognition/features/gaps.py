"""Where windows fall in a recording that lost frames: as they do live, in step with the clock."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from myolive.recording import Recording

# A gesture is held across a gap up to this long; after a longer one nobody knows what the hand is doing.
LONGEST_BRIDGED_GAP_SECONDS = 0.5


def bridged_stretches(recording: Recording) -> Iterator[tuple[int, int, np.ndarray]]:
    """(start, stop, clock) between the gaps that are long or of unknown length.

    `clock` is each frame's number within its stretch, with the lost frames counted.
    """
    longest = LONGEST_BRIDGED_GAP_SECONDS * recording.rate
    ticks = np.ones(len(recording.emg), int)
    ticks[list(recording.gaps)] += np.fromiter(recording.gaps.values(), int)
    breaks = [at for at, lost in recording.gaps.items() if not 0 < lost <= longest]
    for start, stop in pairwise([0, *breaks, len(ticks)]):
        yield start, stop, np.cumsum(ticks[start:stop]) - ticks[start]


def paced_starts(clock: np.ndarray, window: int, step: int) -> np.ndarray:
    """The first frame of a window for each step of the clock, if the stretch fills a window at all."""
    if len(clock) < window:
        return np.zeros(0, int)
    return np.unique(np.searchsorted(clock, np.arange(clock[window - 1], clock[-1] + 1, step))) - (window - 1)
