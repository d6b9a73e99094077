"""When a gesture that the decoder favours may start. scripts/generate/start_rule.py fits the rule."""

import math
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from myolive.archive import read_archive
from myolive.recognition.model.model import Model
from myolive.recognition.model.starters import has_starter_features, shipped

FILE, FORMAT_VERSION = "start.rule", 1
Reason = Literal["work", "unfamiliar", "weak"]


class Case(NamedTuple):
    """All that speaks for or against starting a gesture now. Up to `waited`, more of a thing never speaks against."""

    odds: float  # the decoder's log odds for the gesture
    lead: float  # the same against the other gestures alone
    contrast: float  # the nepers by which it is nearer than rest
    deliberate: float  # the gate's log odds
    peak: float  # their greatest, of late or since it was first favoured
    calm: float  # the share of the last few seconds that the arm was not at work
    closeness: float  # the nepers by which it is nearer than a typical window
    fit: float  # and nearer than poses in general, beyond what its calibration was
    effort: float  # the logarithm of the RMS, against the calibration's
    rested: float  # from 0 to 1, how long ago the last gesture ended
    eased: float  # the log odds by which the gate is eased for it
    waited: float  # the logarithm of one more than the tenths of a second that the decoder has favoured it
    held: float  # the share of its belief in the peak and the hold
    stroke: float  # in a brief gesture's burst
    progress: float  # how far along that
    over: float  # in the release or return
    fading: float  # the nepers by which the RMS has fallen from its greatest
    doubt: float  # how little is known of where it lies today
    usual: float  # the closeness and fit that the latest starts had
    distinct: float  # the contrast that its calibration had
    gated: float  # 1 if the gate is on


ORDERED = Case._fields.index("waited") + 1
_GATE = np.isin(Case._fields, ("deliberate", "peak"))
_FIT = np.isin(Case._fields, ("closeness", "fit"))
# What one unit of a gesture's ease adds, and what a movement would have shown had the reason not applied.
EASING = 1.0 * _GATE + np.isin(Case._fields, "eased")
_REMEDIES: dict[Reason, np.ndarray] = {
    "work": 3.0 * _GATE,
    "unfamiliar": 0.3 * _FIT + 2.0 * np.isin(Case._fields, ("odds", "lead")),
    "weak": 0.5 * np.isin(Case._fields, ("contrast", "effort")),
}


class StartRule(NamedTuple):
    """A network with one hidden layer. Its last rows are biases.

    hidden: (signs + 1, cells). out: (cells + 1, 2), to the score and to the log odds that a start now is right.
    dial: the score that a start needs at a caution of 0, 0.25, 0.5, 0.75 and 1.
    warning: the fields of `Alarm`.
    """

    hidden: np.ndarray
    out: np.ndarray
    dial: np.ndarray
    warning: np.ndarray

    def __call__(self, cases: np.ndarray) -> np.ndarray:
        return np.tanh(cases.dot(self.hidden[:-1]) + self.hidden[-1]).dot(self.out[:-1]) + self.out[-1]

    def reason_against(self, case: np.ndarray) -> Reason:
        """What held a gesture back the most."""
        return max(_REMEDIES, key=lambda reason: self(case + _REMEDIES[reason])[0])


def start_rule(model: Model) -> StartRule:
    """The signs mean other things where people's statistics do not apply, so such models have a rule of their own."""
    return _read(shipped(FILE))[has_starter_features(model)]


@cache
def _read(path: Path) -> list[StartRule]:
    arrays = read_archive(path, "start rule", FORMAT_VERSION)[1]
    return [StartRule(**{name: both[at] for name, both in arrays.items()}) for at in range(2)]


def chance(log_odds: float) -> float:
    return 0.5 + 0.5 * math.tanh(log_odds / 2)
