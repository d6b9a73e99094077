"""The parts of myolive that are fitted to a population. A person must never be tested on parts fitted to them."""

from pathlib import Path

from generate.left_out import FOLDER, FOLDS, people_of

from myolive.recognition.gate import network
from myolive.recognition.model import starters

_INSTALLED = network.WEIGHTS, starters.FOLDERS


def as_installed(data: Path, people: frozenset[str]) -> None:
    """Nobody is left out, so this flatters the figures of anyone who is in the fit."""
    network.WEIGHTS, starters.FOLDERS = _INSTALLED


def fitted_without(data: Path, people: frozenset[str]) -> None:
    """From now on, this process uses a gate and starters that never saw these people."""
    folds = [fold for fold in range(FOLDS) if people & people_of(data, fold)]
    if not folds:
        return as_installed(data, people)  # the gate never saw them, and their tasks use no starter
    if len(folds) > 1:
        raise SystemExit(f"No one fit leaves out all of {', '.join(sorted(people))}; use the full sets of recordings.")
    folder = FOLDER / str(folds[0])
    if not (folder / "classic.model").exists():
        raise SystemExit("The parts fitted without the test person are missing; see scripts/generate/left_out.py.")
    network.WEIGHTS, starters.FOLDERS = folder / "weights.gate", (folder,)
