"""How the recognizer under test is made, for a given test person."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from scoring.shipped import Shipped, fitted_without

import myolive
from myolive import Model, Recognizer, Recording


class Tested(NamedTuple):
    """The data folder, and whose signal is played, by the names of their folders: "10000", "S3"."""

    data: Path
    people: frozenset[str]


@dataclass(frozen=True)
class Setup:
    """training, recognizing: keyword arguments for `train` and for `Recognizer`.

    swapped: calibrate on each person's second wearing and test on the first.
    shipped: gives what myolive ships, as it would be had it been fitted without the tested people.
    """

    training: dict[str, Any] = field(default_factory=dict)
    recognizing: dict[str, Any] = field(default_factory=dict)
    swapped: bool = False
    kind: type[Recognizer] = Recognizer
    shipped: Callable[[Path, frozenset[str]], Shipped] = fitted_without

    def calibrated(self, recordings: list[Recording], tested: Tested) -> Recognizer:
        shipped = self.shipped(*tested)
        return self._recognizer(myolive.train(recordings, **shipped.training | self.training), shipped)

    def starter(self, name: str, tested: Tested) -> Recognizer:
        shipped = self.shipped(*tested)
        return self._recognizer(shipped.starter(name), shipped)

    def _recognizer(self, model: Model, shipped: Shipped) -> Recognizer:
        return self.kind(model, **shipped.recognizing | self.recognizing)
