"""Finding one burst of effort inside a loosely labelled stretch, from its loudness alone."""

from typing import NamedTuple

import numpy as np

from myolive.recognition.features.pipeline import Pipeline

# A burst is what lies above this share of the way from rest to its top, in log power.
_EDGE = 0.55
_TOP_SECONDS = 0.3
# A brief gesture is over within the first time. Up to the second, only if it also ends well before its label does.
_SURELY_BRIEF_SECONDS, _LONGEST_BRIEF_SECONDS, _MOST_OF_A_LABEL = 0.85, 1.75, 0.9
# A hold often begins with a burst too. What is labelled this long after it, or before it, tells the two apart: it may
# rise this share of the way to the top, or the larger share if it is so short that the arm may still be settling.
_SETTLING_SECONDS, _LINGERING, _LINGERING_SOON, _SOON_SECONDS = 0.6, 0.15, 0.45, 1.2


class Burst(NamedTuple):
    """Windows `onset` up to `release`. `top` is its loudness, and `brief` says that nothing else was going on."""

    onset: int
    release: int
    top: float
    brief: bool


def find_burst(
    loudness: np.ndarray, span: tuple[int, int], reach: tuple[int, int], rest: float, pipeline: Pipeline
) -> Burst:
    """The burst that peaks inside the windows of `span`, and may spread as far as `reach`."""
    (start, stop), (low, high) = span, reach
    width = min(pipeline.steps(_TOP_SECONDS), stop - start)
    sustained = np.convolve(loudness[start:stop], np.ones(width) / width, "valid")
    top, peak = float(sustained.max()), start + int(sustained.argmax()) + width // 2
    share = (loudness - rest) / max(top - rest, 1e-9)
    # Clipped, so that a loud return cannot outweigh the calm before it.
    above = np.clip(share - _EDGE, -0.15, 0.1)
    onset = peak - int(np.argmax(np.r_[0, np.cumsum(above[low:peak][::-1])]))
    release = peak + 1 + int(np.argmax(np.r_[0, np.cumsum(above[peak + 1 : high])]))

    seconds = (release - onset) * pipeline.step_seconds
    fits = seconds <= _LONGEST_BRIEF_SECONDS and release - onset <= _MOST_OF_A_LABEL * (stop - start)
    settling = pipeline.steps(_SETTLING_SECONDS)
    others = np.r_[share[start : max(start, onset - settling)], share[release + settling : stop]]
    allowed = _LINGERING_SOON if len(others) <= pipeline.steps(_SOON_SECONDS) else _LINGERING
    alone = not len(others) or np.quantile(others, 0.6) < allowed
    return Burst(onset, release, top, bool(release < high and alone and (seconds <= _SURELY_BRIEF_SECONDS or fits)))
