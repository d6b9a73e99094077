"""How the recognizer under test is made, for a given test person."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from scoring.shipped import fitted_without

import myolive
from myolive import Recognizer, Recording
from myolive.recognition.model.starters import load_starter


class Tested(NamedTuple):
    """The data folder, and whose signal is played, by the names of their folders: "10000", "S3"."""

    data: Path
    people: frozenset[str]


@dataclass(frozen=True)
class Setup:
    """training, recognizing: keyword arguments for `train` and for `Recognizer`.

    swapped: calibrate on each person's second wearing and test on the first.
    shipped: puts in force what myolive ships, as it would be had it been fitted without the tested people.
    """

    training: dict[str, Any] = field(default_factory=dict)
    recognizing: dict[str, Any] = field(default_factory=dict)
    swapped: bool = False
    kind: type[Recognizer] = Recognizer
    shipped: Callable[[Path, frozenset[str]], None] = fitted_without

    def calibrated(self, recordings: list[Recording], tested: Tested) -> Recognizer:
        self.shipped(*tested)
        return self.kind(myolive.train(recordings, **self.training), **self.recognizing)

    def starter(self, name: str, tested: Tested) -> Recognizer:
        self.shipped(*tested)
        return self.kind(load_starter(name), **self.recognizing)
