"""How the recognizer under test is made, for a given test person."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from scoring.shipped import fitted_without

import myolive
from myolive import Recognizer, Recording
from myolive.recognition.live.decision import Decision
from myolive.recognition.model.starters import load_starter
from myolive.recognition.scoring.events import Cue


class Tested(NamedTuple):
    """The data folder, and whose signal is played, by the names of their folders: "10000", "S3"."""

    data: Path
    people: frozenset[str]


class Watched(Recognizer):
    """A recognizer under test. `warned` says whether it ever asked for a touch-up."""

    warned = False

    def expect(self, cues: Sequence[Cue]) -> None:
        """Told what the next stream asks for, which only the fitting of the start rule looks at."""

    def _decide(self, sample: int) -> Decision:
        decision = super()._decide(sample)
        self.warned |= self.needs_touch_up
        return decision


@dataclass(frozen=True)
class Setup:
    """training, recognizing: keyword arguments for `train` and for `Recognizer`.

    swapped: calibrate on each person's second wearing and test on the first.
    shipped: puts in force what myolive ships, as it would be had it been fitted without the tested people.
    """

    training: dict[str, Any] = field(default_factory=dict)
    recognizing: dict[str, Any] = field(default_factory=dict)
    swapped: bool = False
    kind: type[Watched] = Watched
    shipped: Callable[[Path, frozenset[str]], None] = fitted_without

    def calibrated(self, recordings: list[Recording], tested: Tested) -> Watched:
        self.shipped(*tested)
        return self.kind(myolive.train(recordings, **self.training), **self.recognizing)

    def starter(self, name: str, tested: Tested) -> Watched:
        self.shipped(*tested)
        return self.kind(load_starter(name), **self.recognizing)
