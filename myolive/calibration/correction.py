"""Finding what "that was wrong" refers to."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from myolive.calibration.movements import movement_in
from myolive.errors import InputError
from myolive.quality.onsets import block_length, block_powers, decibels, strongest
from myolive.recognition.live.decision import Decision
from myolive.recognition.motions.track import speed_of
from myolive.recording import REST, Recording, Span, runs

_MARGIN_SECONDS = 1.0
_LONGEST_SECONDS = 5.0
_SHORTEST_SECONDS = 0.2
_SCRAP_SECONDS = 1.0
_HELD_SECONDS = 1.2
# An event trails the muscles by about this much.
_EVENT_LAG_SECONDS = 0.3
# A brief gesture may be named only this long after it is over.
_BRIEF_LAG_SECONDS = 0.6
_EFFORT_DB = 8
# A quick gesture peaks this far over the quietest of the recent signal, which reaching for the mouse seldom does.
_SHARP_DB = 17
_PEAK_BLOCKS = 3
# An arm motion lies within this long before its event, and the arm is back this long after it.
_MOTION_SECONDS, _RETURN_SECONDS = 5.0, 2.5
# A missed one is the briskest of the last seconds, if it reached this many degrees a second.
_MISSED_SECONDS, _BRISK = 7.0, 120.0


class Attempt(NamedTuple):
    """A movement with some signal on either side.

    heard: the gesture it was taken for, or None if it was missed.
    before: the last decision before it. A mistaken gesture can pass for a turned band, so this has the true position.
    moved: the last arm motion, in case that was meant. `has_moved` says that this is it.
    """

    heard: str | None
    recording: Recording
    start: int
    stop: int
    before: Decision | None
    moved: "Attempt | None" = None
    has_moved: bool = False

    def as_arm_motion(self, meant: str) -> "Attempt":
        if not (attempt := self if self.has_moved else self.moved):
            raise InputError(f"The arm made no clear motion just now; make {meant} again, and then say so at once.")
        return attempt

    def labelled(self, meant: str) -> Recording:
        source = self.recording
        labels = np.full(len(source.emg), REST, dtype=object)
        labels[self.start : self.stop] = meant
        return replace(source, labels=labels)


def find_attempt(
    recent: Recording, events: list[Span], decisions: dict[int, Decision], brief: Collection[str] = ()
) -> Attempt | None:
    """The last of the gestures recognised, unless a held or sharp effort was made and let go after it, and missed.

    Reaching for the mouse to say so is gentle or still going on, and is passed over. `decisions` are by frame.
    """
    rate, block = recent.rate, block_length(recent.rate)
    powers = block_powers(recent.emg, rate, recent.rectified)
    shortest = round(_SHORTEST_SECONDS * rate / block)
    if len(powers) <= 2 * shortest:
        return None
    quiet = powers[np.argsort(powers.sum(1))[: len(powers) // 4 + 1]]
    rise = strongest(decibels(powers, quiet) - decibels(quiet.mean(0), quiet))
    active = np.convolve(rise > _EFFORT_DB, np.ones(5) / 5, "same") > 0.5
    efforts = [Span("", a * block, b * block) for a, b in runs(active) if active[a] and b - a >= shortest]

    def peak(effort: Span) -> float:
        levels = rise[effort.start // block : effort.stop // block]
        return float(np.convolve(levels, np.ones(_PEAK_BLOCKS) / _PEAK_BLOCKS, "valid").max())

    lag = round(_EVENT_LAG_SECONDS * rate)
    heard = [Span(label, max(0, start - lag), max(stop - lag, start)) for label, start, stop in events if stop > lag]
    if heard and heard[-1].label in brief:
        heard[-1] = _movement_behind(heard[-1], efforts, rate)
    elif heard:
        heard = _with_whole_last_movement(heard, efforts, rate)
    missed = [effort for effort in efforts if not heard or effort.start > heard[-1].stop + lag]
    held = [effort for effort in missed if effort.stop - effort.start >= _HELD_SECONDS * rate]
    meant = [effort for effort in missed if effort in held or peak(effort) >= _SHARP_DB]
    over = [effort for effort in meant if effort.stop < len(recent.emg) - lag]
    # Of those, a much weaker one is the hand's return, or the reaching.
    over = [effort for effort in over if effort in held or peak(effort) > max(map(peak, over)) - _EFFORT_DB / 2]
    if not (candidates := over or heard or held or sorted(missed, key=peak)):
        return None
    chosen = candidates[-1]

    # The margins are labelled rest, so they stop short of any other gesture.
    margin = round(_MARGIN_SECONDS * rate)
    first = max(0, chosen.start - margin, *(other.stop for other in heard if other.stop <= chosen.start))
    stop = min(chosen.stop, chosen.start + round(_LONGEST_SECONDS * rate))
    last = min([stop + margin, *(other.start for other in missed if other.start >= stop)])
    unreleased = stop < chosen.stop or stop >= len(recent.emg) - 2 * lag
    before = next((decisions[at] for at in range(chosen.start, chosen.start - margin, -1) if at in decisions), None)
    return Attempt(
        chosen.label or None,
        recent.cut(first, stop if unreleased else last),
        chosen.start - first,
        stop - first,
        before,
    )


def with_arm_motion(
    attempt: Attempt | None,
    recent: Recording,
    events: list[Span],
    decisions: dict[int, Decision],
    motions: Collection[str],
) -> Attempt | None:
    """The `attempt` that the muscles show, or in its place the arm's last motion if that is likelier to be meant."""
    rate, end, last = recent.rate, len(recent.emg), events[-1] if events else None
    if recent.motion is None:
        return attempt
    after = last.start + round(_RETURN_SECONDS * rate * (last.label in motions)) if last else 0
    missed = _arm_motion(None, recent, max(after, end - round(_MISSED_SECONDS * rate)), end, decisions, _BRISK)
    heard = None
    if last:
        earliest = max([last.start - round(_MOTION_SECONDS * rate), *(event.stop for event in events[-2:-1])])
        heard = _arm_motion(last.label, recent, earliest, last.start + round(_EVENT_LAG_SECONDS * rate), decisions, 0)
    moved = missed or heard
    if motions and moved and (not attempt or attempt.heard in motions or (last and last.label in motions and missed)):
        return moved
    if heard and heard.heard in motions and attempt and attempt.stop - attempt.start < _HELD_SECONDS * rate:
        return heard  # the effort since then was the arm's way back
    return attempt and attempt._replace(moved=moved)


def _arm_motion(
    heard: str | None, recent: Recording, start: int, stop: int, decisions: dict[int, Decision], slowest: float
) -> Attempt | None:
    start = max(0, start)
    if start >= min(stop, len(recent.emg)):
        return None
    made = movement_in(replace(piece := recent.cut(start, stop), labels=np.full(len(piece.emg), "motion")))
    if not made or speed_of(made.ticks).max() < slowest:
        return None
    margin = round(_EVENT_LAG_SECONDS * recent.rate)
    onset, first = start + made.start, max(0, start + made.start - margin)
    before = next((decisions[at] for at in range(onset, first - margin, -1) if at in decisions), None)
    piece = recent.cut(first, start + made.stop + margin)
    return Attempt(heard, piece, onset - first, start + made.stop - first, before, has_moved=True)


def _movement_behind(event: Span, efforts: list[Span], rate: float) -> Span:
    """A brief gesture's event comes during the movement or after it."""
    earliest = event.start - _BRIEF_LAG_SECONDS * rate
    if not (near := [effort for effort in efforts if effort.stop > earliest and effort.start <= event.start]):
        return event._replace(start=max(0, round(earliest)))
    longest = max(near, key=lambda effort: min(effort.stop, event.stop) - max(effort.start, earliest))
    # Other activity can run on into a gesture, or out of it.
    start = max(longest.start, event.start - round(_HELD_SECONDS * rate))
    return Span(event.label, start, min(longest.stop, event.stop + round(_BRIEF_LAG_SECONDS * rate)))


def _with_whole_last_movement(heard: list[Span], efforts: list[Span], rate: float) -> list[Span]:
    """A mistaken gesture is often recognised in scraps, or only in part. Join the scraps, and widen to the effort."""
    earlier, parts = heard[:-1], heard[-1:]
    while earlier and parts[0].start - earlier[-1].stop < _SCRAP_SECONDS * rate:
        if min(earlier[-1].stop - earlier[-1].start, max(p.stop - p.start for p in parts)) >= _SCRAP_SECONDS * rate:
            break  # two gestures in a row
        if efforts and not any(e.start < earlier[-1].stop and e.stop > parts[0].start for e in efforts):
            break  # two flicks, with rest between
        parts.insert(0, earlier.pop())
    start, stop = parts[0].start, parts[-1].stop
    free = earlier[-1].stop if earlier else 0
    for effort in efforts:
        if effort.start < stop and effort.stop > start:
            start, stop = min(start, effort.start) if effort.start >= free else start, max(stop, effort.stop)
    return [*earlier, Span(max(parts, key=lambda part: part.stop - part.start).label, start, stop)]
