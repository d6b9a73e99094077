"""The parts of myolive that are fitted to a population. A person must never be tested on parts fitted to them."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from generate.left_out import FOLDER, FOLDS, people_of

from myolive import Model
from myolive.recognition.gate import network
from myolive.recognition.model import starters

_INSTALLED = network.WEIGHTS, starters.FOLDERS


class Shipped(NamedTuple):
    """`starter` stands in for `load_model`. The others are keyword arguments for `train` and for `Recognizer`."""

    starter: Callable[[str], Model]
    training: dict[str, Any]
    recognizing: dict[str, Any]


def as_installed(data: Path, people: frozenset[str]) -> Shipped:
    """Nobody is left out, so this flatters the figures of anyone who is in the fit."""
    network.WEIGHTS, starters.FOLDERS = _INSTALLED
    return Shipped(starters.load_starter, {}, {})


def fitted_without(data: Path, people: frozenset[str]) -> Shipped:
    """Also changes which gate and starters this process uses from now on."""
    folds = [fold for fold in range(FOLDS) if people & people_of(data, fold)]
    if not folds:
        return as_installed(data, people)  # the gate never saw them, and no starter is tested on them
    if len(folds) > 1:
        raise SystemExit(f"No one fit leaves out all of {', '.join(sorted(people))}; use the full sets of recordings.")
    folder = FOLDER / str(folds[0])
    if not (folder / "classic.model").exists():
        raise SystemExit("The parts fitted without the test person are missing; see scripts/generate/left_out.py.")
    network.WEIGHTS, starters.FOLDERS = folder / "weights.gate", (folder,)
    return Shipped(starters.load_starter, {}, {})
