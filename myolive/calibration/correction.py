"""Finding what "that was wrong" refers to."""

from typing import NamedTuple

import numpy as np

from myolive.dsp.onsets import block_length, block_powers, decibels, strongest
from myolive.recording import REST, Recording, Span, runs

_MARGIN_SECONDS = 1.0
_LONGEST_SECONDS = 5.0
_SHORTEST_SECONDS = 0.5
# An event trails the muscles by about this much.
_EVENT_LAG_SECONDS = 0.3
_EFFORT_DB = 8
_WEAKER_DB = 4


class Attempt(NamedTuple):
    """A movement with some signal on either side. `heard` is the gesture it was taken for, or None if it was missed."""

    heard: str | None
    recording: Recording
    start: int
    stop: int

    def labelled(self, meant: str) -> Recording:
        source = self.recording
        labels = np.full(len(source.emg), REST, dtype=object)
        labels[self.start : self.stop] = meant
        return Recording(
            source.emg, labels, source.rate, gaps=source.gaps, rectified=source.rectified, simulated=source.simulated
        )


def find_attempt(recent: Recording, events: list[Span]) -> Attempt | None:
    """The last of the gestures recognised, unless an effort about as strong came later and was missed.

    Reaching for the mouse to say so is weaker than a gesture, and is passed over.
    """
    rate, block = recent.rate, block_length(recent.rate)
    powers = block_powers(recent.emg, rate, recent.rectified)
    shortest = round(_SHORTEST_SECONDS * rate / block)
    if len(powers) <= shortest:
        return None
    quiet = powers[np.argsort(powers.sum(1))[: len(powers) // 4 + 1]]
    rise = strongest(decibels(powers, quiet) - decibels(quiet.mean(0), quiet))
    active = np.convolve(rise > _EFFORT_DB, np.ones(5) / 5, "same") > 0.5
    efforts = [Span("", a * block, b * block) for a, b in runs(active) if active[a] and b - a >= shortest]

    lag = round(_EVENT_LAG_SECONDS * rate)
    heard = [Span(label, max(0, start - lag), max(stop - lag, start)) for label, start, stop in events if stop > lag]
    missed = [effort for effort in efforts if not heard or effort.start > heard[-1].stop + lag]
    if not (candidates := [*heard[-1:], *missed]):
        return None
    levels = [np.median(rise[min(start // block, len(rise) - 1) : stop // block + 1]) for _, start, stop in candidates]
    chosen = [span for span, level in zip(candidates, levels, strict=True) if level >= max(levels) - _WEAKER_DB][-1]

    # The margins are labelled rest, so they stop short of any other gesture.
    margin = round(_MARGIN_SECONDS * rate)
    first = max(0, chosen.start - margin, *(other.stop for other in heard if other.stop <= chosen.start))
    stop = min(chosen.stop, chosen.start + round(_LONGEST_SECONDS * rate))
    last = min([stop + margin, *(other.start for other in missed if other.start >= stop)])
    held = stop < chosen.stop or stop >= len(recent.emg) - 2 * lag
    return Attempt(chosen.label or None, recent.cut(first, stop if held else last), chosen.start - first, stop - first)
