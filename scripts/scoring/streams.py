"""Splicing real signal into one stream, playing it, and the figures that come of it."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from scoring.contestant import Watched

from myolive import Recording
from myolive.recognition.live.decision import GestureEvent
from myolive.recognition.scoring.events import Answer, Cue, score_events
from myolive.recognition.scoring.playback import play
from myolive.recording import MYO_RATE

Figures = dict[str, float]
Change = Callable[[np.ndarray], np.ndarray]


def frames(seconds: float) -> int:
    return int(seconds * MYO_RATE)


class Piece(NamedTuple):
    """Signal that asks for one gesture, with `cue` counted from its start, or for none."""

    emg: np.ndarray
    cue: Cue | None = None


class Performance(NamedTuple):
    """What a recognizer made of a stream, which held `idle` frames of pieces that asked for nothing.

    untaught: the answers to gestures that the model does not know. warned: it asked for a touch-up at some point.
    """

    answers: list[Answer]
    unasked: list[GestureEvent]
    idle: int
    untaught: list[Answer]
    warned: bool

    def figures(self) -> Figures:
        """Delays are those of clean answers and, where the hold itself is scored, of any right start."""
        answers, minutes = self.answers, self.idle / frames(60) or np.nan
        delays = [a.delay for a in answers if a.delay is not None and (a.verdict == "clean" or a.cue.holding)]
        return {
            "clean": percent([answer.verdict == "clean" for answer in answers]),
            "missed": percent([answer.verdict == "missed" for answer in answers]),
            "rejected": percent([answer.verdict == "missed" for answer in self.untaught]),
            "warned": 100.0 * self.warned,
            "held": percent([answer.held for answer in answers if answer.held is not None]),
            "released": percent([answer.released for answer in answers if answer.released is not None]),
            "delay_ms": 1000 * float(np.median(delays)) / MYO_RATE if delays else np.nan,
            "false_per_min": len(self.unasked) / minutes,
            "false_per_hour": 60 * len(self.unasked) / minutes,
            "taps_per_hour": 60 * sum(start.gesture == "double tap" for start in self.unasked) / minutes,
        }

    def confidences(self) -> list[tuple[float, bool]]:
        """The confidence of every start, and whether it was right."""
        asked = [(start.confidence, start is answer.right) for answer in self.answers for start in answer.starts]
        return asked + [(start.confidence, False) for start in self.unasked]


def joined(parts: Sequence[Performance]) -> Performance:
    answers, unasked, idle, untaught, warned = zip(*parts, strict=True)
    return Performance([*chain(*answers)], [*chain(*unasked)], sum(idle), [*chain(*untaught)], any(warned))


def percent(shares: Sequence[float]) -> float:
    return 100 * float(np.mean(shares)) if shares else np.nan


def perform(
    recognizer: Watched, pieces: Sequence[Piece], change: Change = np.asarray, half_lost: bool = False
) -> Performance:
    """Play the pieces as one stream, after `change` has been made to its signal.

    half_lost: its logger lost as many frames as it kept.
    """
    offsets = np.cumsum([0, *(len(piece.emg) for piece in pieces)]).tolist()
    cues = [_later(piece.cue, offset) for piece, offset in zip(pieces, offsets, strict=False) if piece.cue]
    gaps = dict.fromkeys(range(10, offsets[-1], 10), 10) if half_lost else None
    recognizer.expect(cues)
    decisions = play(recognizer, Recording(change(np.vstack([piece.emg for piece in pieces])), gaps=gaps))
    answers, unasked = score_events(decisions, cues)
    idle = sum(len(piece.emg) for piece in pieces if not piece.cue) * (1 + half_lost)
    taught, untaught = (
        [a for a in answers if (a.cue.gesture in recognizer.model.gestures) == k] for k in (True, False)
    )
    return Performance(taught, unasked, idle, untaught, recognizer.warned)


def _later(cue: Cue, by: int) -> Cue:
    holding, resting = (range(part.start + by, part.stop + by) for part in (cue.holding, cue.resting))
    return Cue(
        cue.gesture, cue.start + by, cue.stop + by, None if cue.onset is None else cue.onset + by, holding, resting
    )


def amid(activity: np.ndarray, pieces: Sequence[Piece]) -> list[Piece]:
    """Each piece after its share of `activity`, which is blamed for any start in the first 0.4 s that follow it."""
    mixed = []
    for share, (emg, cue) in zip(np.array_split(activity, len(pieces)), pieces, strict=True):
        assert cue
        mixed += [Piece(share), Piece(emg, Cue(cue.gesture, frames(0.4), cue.stop, cue.onset))]
    return mixed


class Burst(NamedTuple):
    """A brief gesture with rest around it. The effort runs from frame `onset` up to `release`."""

    gesture: str
    emg: np.ndarray
    onset: int
    release: int

    def piece(self) -> Piece:
        return Piece(self.emg, Cue(self.gesture, 0, len(self.emg), self.onset))


def perform_pairs(recognizer: Watched, pairs: Sequence[tuple[Burst, Burst]], pause: float) -> Figures:
    """Play each pair with `pause` seconds from the first's release to the second's onset.

    The pause is what really followed the first, and its last 0.1 s is what led up to the second. A pair is clean if
    it gives its two starts, in order, and no other.
    """
    pieces, lead = [], frames(0.1)
    for first, second in pairs:
        before, after = first.emg[: first.release + frames(pause) - lead], second.emg[second.onset - lead :]
        pieces += [Piece(before, Cue(first.gesture, 0, len(before))), Piece(after, Cue(second.gesture, 0, len(after)))]
    answers = perform(recognizer, pieces).answers
    rows = [
        (a.cue.gesture == b.cue.gesture, a.heard + b.heard == (a.cue.gesture, b.cue.gesture))
        for a, b in zip(answers[::2], answers[1::2], strict=True)
    ]
    return {
        "clean": percent([clean for _, clean in rows]),
        "same_twice": percent([clean for same, clean in rows if same]),
        "different": percent([clean for same, clean in rows if not same]),
    }


def paired(firsts: Sequence[Burst], seconds: Sequence[Burst], random: np.random.Generator) -> list[tuple[Burst, Burst]]:
    """Each gesture followed once by itself and once by another, shuffled. Both lists hold the gestures in order."""
    count = len(firsts)
    pairs = [(firsts[i], seconds[i]) for i in range(count)]
    pairs += [(seconds[i], firsts[(i + int(random.integers(1, count))) % count]) for i in range(count)]
    return [pairs[index] for index in random.permutation(len(pairs))]
