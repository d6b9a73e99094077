"""Where the band sits and where each gesture lies today, from the latest movements and without their labels.

All of it is worked out afresh after each movement, so an early mistake does not last. Movements that are alike count
as one kind, and each gesture explains one kind at most. That is why a gesture which is never made cannot steal
another's movements, and why an untaught movement gains nothing by coming again.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from myolive.recognition.examples.movements import MOST_KEPT
from myolive.recognition.features.placement import FRACTIONS, belief_in, placements
from myolive.recognition.model.prior import TEMPER, Prior, log_likelihood
from myolive.recognition.model.shifts import Shifts, evidence_in, placement_scores

# The log odds that a deliberate movement is a taught one, and those against a band that moves in mid-use.
_TAUGHT, _COST_OF_A_SLIP = 3.5, 4.0
# More than a few kinds that all fit badly are a day unlike the calibration's, and not so many untaught movements.
# Their log odds are then raised toward this mean.
_FEW, _MOSTLY_TAUGHT = 1.5, 5.0
# The squared distance, by `Prior.telling`, at which two movements are as likely of one kind as not, and how sharply.
_ALIKE, _SHARPNESS = 0.85, 8
# A movement unlike any other is, with these odds, an odd repetition of a gesture that has its kind already.
# Its course in time counts for this share beside its mean.
_ODD_ONE, _SHAPE = 0.1, 0.1
# Placements that explain a resync within these log odds stay in play, until later movements settle it.
IN_DOUBT = 2.0


class Movement(NamedTuple):
    """parts: in today's order of channels. meant: the chance that it was meant as a gesture."""

    parts: np.ndarray
    meant: float


class Belief:
    """placement: an index into `placements`, which moves only if `turning`. shifts: where the gestures then lie."""

    def __init__(self, prior: Prior, placement: int, movements: Sequence[Movement], turning: bool) -> None:
        model = prior.model
        self._prior, self._unseen, self.placement, self._first = prior, Shifts.of(prior), placement, placement
        self._expected = belief_in(placements(model.channels)[placement], model.channels)
        self._turning = turning and len(self._expected) > 1
        if model.shown:
            self._shown = model.shown.reordered(np.argsort(self._reordering))
            self._evidence = (evidence := evidence_in(prior, self._shown)) - evidence[placement]
            self._expected = np.maximum(self._expected, np.minimum(self._evidence, 0) - IN_DOUBT / 4)
        self.movements, self._scores = list(movements), [self._score(movement) for movement in movements]
        self._solve()

    def add(self, movement: Movement, held_on: bool) -> None:
        """A movement that is `held_on` from the last one counts only if the pose has changed."""
        if held_on and self.movements and self._likeness(self._seen([self.movements[-1], movement]))[0, 1] > 0.5:
            return
        self.movements.append(movement)
        self._scores.append(self._score(movement))
        del self.movements[:-MOST_KEPT], self._scores[:-MOST_KEPT]
        self._solve()

    def is_untaught(self, features: np.ndarray) -> bool:
        """Whether a pose with these mean features is likelier none of the gestures, even were it deliberate."""
        scores, untaught = placement_scores(self._prior, self._unseen._replace(mean=self.shifts.mean), features[None])
        return bool(scores[0, self.placement].max() + _TAUGHT - IN_DOUBT / 2 < untaught[0])

    @property
    def _reordering(self) -> np.ndarray:
        return self._prior.model.pipeline.reorderings[self.placement // len(FRACTIONS)]

    def _solve(self) -> None:
        if self.movements:
            order, likeness = self.placement // len(FRACTIONS), self._likeness(seen := self._seen(self.movements))
            if self._turning:
                self._place(likeness)
            if order != self.placement // len(FRACTIONS) or len(seen) != len(self.movements):
                likeness = self._likeness(seen := self._seen(self.movements))
        self.shifts = self._before_today()
        if self.movements and self._prior.model.settings.track_drift:
            self.shifts = self._shifted(self.shifts, seen, likeness)

    def _before_today(self) -> Shifts:
        """What was shown may be of another wearing, so a day's doubt is added again."""
        prior, unseen, day = self._prior, self._unseen, self._prior.variances
        if not prior.model.shown:
            return unseen
        mended = self._evidence[self.placement] > -IN_DOUBT
        mean, common, own = unseen.shown(prior, self._shown, self.placement if mended else self._first)
        return Shifts(
            mean, np.minimum(common + day.day_common, unseen.common), np.minimum(own + day.day_own, unseen.own)
        )

    def _seen(self, movements: Sequence[Movement]) -> np.ndarray:
        parts, basis = np.array([movement.parts for movement in movements]), self._prior.basis
        return (parts.reshape(-1, len(basis)) @ basis[np.argsort(self._reordering)]).reshape(parts.shape)

    def _likeness(self, seen: np.ndarray) -> np.ndarray:
        """(movements, movements): the chance that two are of one kind."""
        points = seen.mean(1) @ self._prior.telling
        sizes = np.vecdot(points, points)
        return 1 / (1 + np.clip((sizes[:, None] + sizes - 2 * points @ points.T) / _ALIKE, 0.01, 100) ** _SHARPNESS)

    def _score(self, movement: Movement) -> np.ndarray:
        """The evidence for each placement. A movement that may be untaught, or no gesture at all, gives little."""
        scores, untaught = placement_scores(self._prior, self._unseen, movement.parts.mean(0)[None])
        evidence = np.log1p(np.exp(np.minimum(scores[0] - untaught[0] + _TAUGHT, 50)).mean(1))
        # No one movement, which may be untaught, is enough to show a slip.
        return np.sqrt(movement.meant) * evidence / max(1, evidence.max() / _COST_OF_A_SLIP)

    def _place(self, likeness: np.ndarray) -> None:
        """Choose the placement. If the latest movements show that the band has slipped, forget those before them."""
        # A kind counts little more than once, and by its latest movements.
        since = np.cumsum((np.array(self._scores) / np.triu(likeness).sum(1, keepdims=True) ** 2)[::-1], axis=0)
        self.placement = int((self._expected + since[-1]).argmax())
        gains = since.max(1) - since[:, self.placement]
        if gains.max() > _COST_OF_A_SLIP:
            kept, channels = int(gains.argmax()) + 1, self._prior.model.channels
            del self.movements[:-kept], self._scores[:-kept]
            self.placement = int(since[kept - 1].argmax())
            self._expected = belief_in(placements(channels)[self.placement], channels)

    def _shifted(self, start: Shifts, seen: np.ndarray, likeness: np.ndarray) -> Shifts:
        prior, templates = self._prior, self._prior.templates[self.placement % len(FRACTIONS)]
        centres, means, count = templates.mean(1), seen.mean(1), likeness.sum(1, keepdims=True)
        courses = (templates - centres[:, None]).reshape(len(centres), -1)
        shape = TEMPER * _SHAPE * (seen.reshape(len(seen), -1) @ courses.T - np.vecdot(courses, courses) / 2)
        meant = np.array([[movement.meant] for movement in self.movements])
        kinds, shape, meant = (likeness @ each / count for each in (means, shape, meant))
        own = start.own.mean(0)
        offset = shape + _TAUGHT - prior.as_untaught(kinds)[:, None] - np.log(len(centres))
        offset -= TEMPER / 2 * np.log(own + start.common + prior.repetition).sum()
        weight = meant / count
        several = max(0, weight.sum() - _FEW) / max(weight.sum(), _FEW) ** 2
        rivals, shifts = (1 - likeness) * weight.T, start
        for _ in range(2):  # the shift common to all gestures helps to name the kinds
            precision = 1 / (own + shifts.common + prior.repetition / count)
            expected, weighted = centres + start.mean + (shifts.mean - start.mean).mean(0), kinds * precision
            distances = np.vecdot(weighted, kinds)[:, None] - 2 * weighted @ expected.T + precision @ expected.T**2
            odds = log_likelihood(distances, len(own)) + offset
            odds += several * max(0, np.vdot(_MOSTLY_TAUGHT - odds.max(1), weight))
            chances = meant * _matched(odds, rivals, _ODD_ONE / count**2)
            total, found = chances.sum(0)[:, None] + 1e-12, np.minimum((chances / count).sum(0), 1)
            shifts = start.given(chances.T @ means / total - centres, prior.repetition * found[:, None] / total, found)
        return shifts


def _matched(log_odds: np.ndarray, rivals: np.ndarray, odd_one: np.ndarray) -> np.ndarray:
    """(movements, gestures): the chance of each gesture, given its log odds against the movement being untaught.

    Kinds compete for the gestures, by damped belief propagation (Williams and Lau 2014, arXiv:1209.6299).
    """
    offers = odds = np.exp(np.clip(log_odds, -30, 30))
    ones = np.ones((odds.shape[1], 1))
    unmatched = 1 + odd_one * odds.dot(ones)
    for _ in range(10):
        claims = odds / (unmatched + np.maximum(offers.dot(ones) - offers, 0))
        offers = np.sqrt(offers * odds / (1 + rivals.dot(claims)))
    return offers / (unmatched + offers.dot(ones))
