"""Spotting taught motions in an endless track, as keywords are spotted in speech.

Every template is warped onto the track from every start at once (subsequence dynamic time warping). At each tick a
path gains what the tick would cost as "some other movement", less its distance from the template. A path that explains
more of the track therefore beats one that explains a part, as a circle beats the swipe that it begins with.
"""

import math
from collections import deque
from typing import Literal, NamedTuple, Self

import numpy as np

from myolive.recognition.motions.finding import LONGEST_SECONDS, STILL
from myolive.recognition.motions.taught import Motions
from myolive.recognition.motions.track import ARM_COLUMNS, MOVING, TICK_SECONDS, TURN, speed_of, ticks_in

# As "some other movement" a tick costs this much, where repetitions typically lie 1 apart. But stillness is no
# evidence of any motion, so no path gains more than the tick's own movement, less the second number.
_OTHER, _STILLNESS = 2.0, 0.15
# A motion must gain this much, or if it is short this much a tick, and go this share of the way that its template went.
_ENOUGH, _ENOUGH_A_TICK, _LEAST_WAY = 3.0, 0.3, 0.55
# The answer comes when the best path has not grown by this much for this long.
_GROWTH, _SETTLING_SECONDS = 0.3, 0.15
# It waits, but no longer than this, for another motion that is unfinished and has this share of its gain.
_LONGEST_WAIT_SECONDS, _CLOSE_BEHIND = 2.0, 0.75
# A motion is under way once a path has gained this much over this many degrees.
_PROMISING, _BEGUN = 0.5, 8.0
# A stroke that undoes the last is the arm's way back if it begins this soon, or this soon at this share of its speed.
_AT_ONCE_SECONDS, _SOON_SECONDS, _SLOWER = 0.6, 3.0, 0.75
# Any reach looks somewhat like a motion that is taught in so little time, as a swipe is. So that must gain up to this
# much a tick, if over the seconds before it the arm kept up this many degrees a second.
_SHORT_SECONDS, _AMID_WORK, _BEFORE_SECONDS, _WORKING = 0.8, 0.45, 3.0, 15.0
# Strength is 1 at this multiple of the taught top speed, so an ordinary motion reads about two thirds, as a hold does.
_FULL_SPEED = 1.5
_LIKE_AN_OPENING = 0.8
_NEVER = np.float32(-1e4)


class Spotted(NamedTuple):
    """A motion that was made or, if there is a reason for `doubt`, one that nearly was."""

    gesture: str
    confidence: float
    strength: float = 0.0
    doubt: Literal["work", "unfamiliar"] | None = None


class _Match(NamedTuple):
    """A template that fitted from tick `first` to tick `last`."""

    gain: float
    owner: int
    first: int
    last: int


class _Stroke(NamedTuple):
    """The degrees by which a motion left the arm swung (0 if it went there and back), its top speed and its end."""

    swing: np.ndarray
    speed: float
    last: int

    @classmethod
    def of(cls, ticks: np.ndarray, last: int) -> Self:
        turns = ticks[:, TURN] * TICK_SECONDS
        one_way = np.linalg.norm(swing := turns.sum(0)) > 0.6 * np.linalg.norm(turns, axis=1).sum()
        return cls(swing * one_way, float(speed_of(ticks).max()), last)


class _Paths:
    """The best path into each cell, and the tick at which it began.

    A tick takes a path on by one cell or two, or leaves it where it is, but not twice running.
    """

    def __init__(self, cells: np.ndarray, entries: np.ndarray) -> None:
        self._cells, self._entries = np.ascontiguousarray(-2 * cells.T), entries
        self._lengths = np.square(cells).sum(1)
        self._lengths[entries] = _NEVER**2
        self.gain, self._stayed = np.full((2, len(cells)), _NEVER)
        self.first, self._first_stayed = np.zeros((2, len(cells)), np.int32)

    def distances(self, tick: np.ndarray) -> np.ndarray:
        return np.sqrt(np.abs(tick @ self._cells + self._lengths + tick @ tick))

    def advance(self, gains: np.ndarray, now: int) -> None:
        best = np.maximum(self.gain, self._stayed)
        first = np.where(self._stayed > self.gain, self._first_stayed, self.first)
        best[self._entries], first[self._entries] = 0, now
        self._stayed, self._first_stayed = self.gain + gains, self.first
        skipping = best[:-1] > best[1:]
        skipping[self._entries[1:] - 1] = False
        self.gain = np.concatenate([[_NEVER, best[0]], np.where(skipping, best[:-1], best[1:])[:-1]]) + gains
        self.first = np.concatenate([first[:1], first[:1], np.where(skipping, first[:-1], first[1:])[:-1]])

    def drop(self, until: int) -> None:
        """Forget the paths that began at this tick or before."""
        self.gain[self.first <= until] = self._stayed[self._first_stayed <= until] = _NEVER


class Spotter:
    """One stream of ticks, as they would be with the band where it was calibrated."""

    def __init__(self, motions: Motions) -> None:
        self._motions, self._templates = motions, motions.templates
        self._paths = _Paths(self._templates.cells, self._templates.entries)
        self._ends = np.flatnonzero(self._templates.may_end)
        # Enough for the slowest path: each tick, scaled, and what it cost as other movement.
        self._past: deque[tuple[np.ndarray, np.ndarray, float]] = deque(maxlen=5 * ticks_in(LONGEST_SECONDS))
        # How far the arm had gone before each of the latest ticks, as a ring.
        self._gone = np.zeros(1 + ticks_in(5 * LONGEST_SECONDS + _BEFORE_SECONDS))
        self._now = -1
        self._best: _Match | None = None
        # The best match that gained too little, since the last that gained enough.
        self._nearest: _Match | None = None
        self._stroke: _Stroke | None = None
        self.moving = False

    @property
    def under_way(self) -> bool:
        """Whether the arm is part of the way through what may prove a motion."""
        promising = self._paths.first[self._paths.gain > _PROMISING]
        return bool(self._best or (len(promising) and self._gone_since(promising.min()) > _BEGUN))

    @property
    def poised(self) -> bool:
        """Whether the hand is in a pose that some motion begins with."""
        if not self._past:
            return False
        return bool(
            (np.square(self._motions.openings - self._past[-1][1][ARM_COLUMNS:]).sum(1) < _LIKE_AN_OPENING**2).any()
        )

    def follow(self, tick: np.ndarray, caution: float) -> Spotted | None:
        self._now = now = self._now + 1
        scaled, speed = self._motions.scaled(tick), float(speed_of(tick))
        distances, movement = self._paths.distances(scaled), math.hypot(*scaled[MOVING].tolist())
        other = min(_OTHER * math.exp(0.4 * (0.5 - caution)), float(distances.min()) + movement - _STILLNESS)
        self._past.append((tick, scaled, other))
        self._gone[(now + 1) % len(self._gone)] = self._gone[now % len(self._gone)] + speed * TICK_SECONDS
        self.moving = speed > STILL
        self._paths.advance(other - distances, now)
        self._note_best()
        if not (best := self._best):
            return self._near_miss()
        if self._may_change(best):
            return None
        self._best = self._nearest = None
        self._paths.drop(best.last)
        span = list(self._past)[best.first - now - 1 : len(self._past) + best.last - now]
        stroke = _Stroke.of(np.array([row[0] for row in span]), best.last)
        if self._is_way_back(stroke, best):
            return None
        if max(self._gain_as_ignored(span), self._gain_as_a_reach(best)) > best.gain:
            return self._spotted(best)._replace(doubt="work")
        return self._spotted(best)._replace(
            strength=min(1.0, stroke.speed / (_FULL_SPEED * self._motions.typical[best.owner].top_speed))
        )

    def _spotted(self, match: _Match) -> Spotted:
        return Spotted(self._motions.names[match.owner], match.gain / (match.gain + _ENOUGH / 3))

    def _near_miss(self) -> Spotted | None:
        if not (nearest := self._nearest) or self._now - nearest.last < ticks_in(_SETTLING_SECONDS) or self.under_way:
            return None
        self._nearest = None
        soon_after = self._stroke and nearest.first - self._stroke.last < ticks_in(_SOON_SECONDS)
        return None if soon_after else self._spotted(nearest)._replace(doubt="unfamiliar")

    def _gone_since(self, first: np.ndarray | int) -> np.ndarray:
        return self._gone[(self._now + 1) % len(self._gone)] - self._gone[first % len(self._gone)]

    def _note_best(self) -> None:
        paths, best = self._paths, self._best
        cells = self._ends[paths.gain[self._ends] > (best.gain if best else _PROMISING)]
        cells = cells[self._gone_since(paths.first[cells]) > _LEAST_WAY * self._templates.way[cells]]
        if len(cells):
            cell = cells[paths.gain[cells].argmax()]
            match = _Match(float(paths.gain[cell]), int(self._templates.owner[cell]), int(paths.first[cell]), self._now)
            if not best and match.gain < min(_ENOUGH, _ENOUGH_A_TICK * self._templates.length[cell]):
                self._nearest = max(match, self._nearest or match)
            elif not best or match.owner != best.owner or match.gain > best.gain + _GROWTH:
                self._best = match

    def _may_change(self, best: _Match) -> bool:
        waited, templates = self._now - best.last, self._templates
        if waited < ticks_in(_SETTLING_SECONDS):
            return True
        rivals = (self._paths.gain > _CLOSE_BEHIND * best.gain) & ~templates.may_end & (templates.owner != best.owner)
        return waited < ticks_in(_LONGEST_WAIT_SECONDS) and bool(rivals.any())

    def _gain_as_ignored(self, span: list[tuple[np.ndarray, np.ndarray, float]]) -> float:
        """What the same ticks gain along the best stretch of the movement that is to be ignored."""
        if len(ignored := self._motions.scaled_ignored) < 3:
            return -math.inf
        ticks = np.array([scaled for _, scaled, _ in span])
        squares = np.square(ticks).sum(1)[:, None] - 2 * ticks @ ignored.T + np.square(ignored).sum(1)
        moved, stayed = np.zeros((2, len(ignored)), np.float32)
        for cost in np.sqrt(np.abs(squares)):
            before = np.concatenate([[-_NEVER] * 2, np.minimum(moved, stayed)])
            moved, stayed = np.minimum(before[1:-1], before[:-2]) + cost, moved + cost
        return sum(other for _, _, other in span) - float(min(moved.min(), stayed.min()))

    def _gain_as_a_reach(self, match: _Match) -> float:
        if self._motions.typical[match.owner].seconds > _SHORT_SECONDS:
            return -math.inf
        before = self._gone_since(match.first - ticks_in(_BEFORE_SECONDS)) - self._gone_since(match.first)
        return _AMID_WORK * (match.last + 1 - match.first) * min(1.0, float(before) / (_BEFORE_SECONDS * _WORKING))

    def _is_way_back(self, stroke: _Stroke, match: _Match) -> bool:
        before, self._stroke = self._stroke, stroke
        if not before or stroke.swing @ before.swing >= -0.7 * math.hypot(*stroke.swing) * math.hypot(*before.swing):
            return False
        limit = _SOON_SECONDS if stroke.speed < _SLOWER * before.speed else _AT_ONCE_SECONDS
        if match.first - before.last > ticks_in(limit):
            return False
        self._stroke = None
        return True
