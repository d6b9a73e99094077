"""Whether each gesture that was asked for gave exactly one start, the right one, and what started unasked."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from myolive.recognition.live.decision import Decision, GestureEvent
from myolive.recording import REST

Verdict = Literal["clean", "extra", "wrong", "missed"]
VERDICTS: tuple[Verdict, ...] = ("clean", "extra", "wrong", "missed")


class Cue(NamedTuple):
    """A gesture that was asked for. It owns the starts whose windows end in frames `start` up to `stop`.

    onset: the frame at which the muscles began, if it is known.
    holding, resting: the frames at which the gesture should be held, and at which it should be over.
    """

    gesture: str
    start: int
    stop: int
    onset: int | None = None
    holding: range = range(0)
    resting: range = range(0)


class Answer(NamedTuple):
    """The starts that a cue owns, and the shares of its `holding` and `resting` frames that were right, or None."""

    cue: Cue
    starts: tuple[GestureEvent, ...]
    held: float | None
    released: float | None

    @property
    def heard(self) -> tuple[str, ...]:
        return tuple(start.gesture for start in self.starts)

    @property
    def right(self) -> GestureEvent | None:
        """The first start of the gesture that was asked for. Any other start is a mistake, even a second such."""
        return next((start for start in self.starts if start.gesture == self.cue.gesture), None)

    @property
    def verdict(self) -> Verdict:
        if self.right:
            return "clean" if len(self.starts) == 1 else "extra"
        return "wrong" if self.starts else "missed"

    @property
    def delay(self) -> int | None:
        """Frames from the onset to the right start."""
        return self.right.sample - self.cue.onset if self.right and self.cue.onset is not None else None


class EventScore(NamedTuple):
    """An answer for each cue, and the starts that no cue owns."""

    answers: list[Answer]
    unasked: list[GestureEvent]


def starts_in(decisions: Sequence[Decision]) -> list[GestureEvent]:
    return [event for decision in decisions for event in decision.events if event.type == "start"]


def score_events(decisions: Sequence[Decision], cues: Sequence[Cue]) -> EventScore:
    """`decisions` come from `play`, and `cues` are in order of time and do not overlap."""
    owned: list[list[GestureEvent]] = [[] for _ in cues]
    unasked, stops = [], [cue.stop for cue in cues]
    for start in starts_in(decisions):
        index = bisect_left(stops, start.sample)
        if index < len(cues) and cues[index].start < start.sample:
            owned[index].append(start)
        else:
            unasked.append(start)

    samples = np.array([decision.sample for decision in decisions])
    states = np.array([REST, *(decision.gesture or REST for decision in decisions)], dtype=object)

    def share(label: str, frames: range) -> float | None:
        return float(np.mean(states[np.searchsorted(samples, frames, side="right")] == label)) if frames else None

    answers = [
        Answer(cue, tuple(starts), share(cue.gesture, cue.holding), share(REST, cue.resting))
        for cue, starts in zip(cues, owned, strict=True)
    ]
    return EventScore(answers, unasked)
