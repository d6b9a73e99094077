"""The parts of myolive that are fitted to a population. A person must never be tested on parts fitted to them."""

from pathlib import Path

from generate.left_out import FOLDER, folds

from myolive.recognition.gate import network
from myolive.recognition.model import starters

_INSTALLED = network.WEIGHTS, starters.FOLDERS


def use_parts_in(folder: Path) -> None:
    """From now on, this process uses the gate, the starters and the other fitted parts of this folder."""
    if not (folder / "weights.gate").exists():
        raise SystemExit("The parts fitted without the test person are missing; see scripts/generate/left_out.py.")
    network.WEIGHTS, starters.FOLDERS = folder / "weights.gate", (folder,)


def as_installed(data: Path, people: frozenset[str]) -> None:
    """Nobody is left out, so this flatters the figures of anyone who is in the fit."""
    network.WEIGHTS, starters.FOLDERS = _INSTALLED


def fitted_without(data: Path, people: frozenset[str], by_source: bool = False) -> None:
    """Use the parts that never saw these people or, `by_source`, anyone from their sources."""
    names = [name for name, left_out in folds(data, by_source).items() if people <= left_out]
    if not names:
        raise SystemExit(f"No one fit leaves out all of {', '.join(sorted(people))}; use the full sets of recordings.")
    use_parts_in(FOLDER / names[0])
