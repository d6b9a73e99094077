"""Fit the shipped parts again without some of the people, so that scripts/accuracy.py can test on those.

    cd scripts && python -m generate.left_out DATA

There are two fits without half the people each, and two without half the sources each.
It needs the `train` extra, and writes into build/left-out/, which git ignores.
"""

import argparse
import shutil
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).parents[2] / "build" / "left-out"
# The sources of each group share their people's names: `brief` and `everyday` come from one laboratory.
_GROUPS = (
    ("shift", "short"),
    ("brief", "everyday"),
    *((name,) for name in ("wrist", "left", "laval", "motions", "halved", "eating", "subtle", "signs")),
)
_SOURCE_FOLDS = (
    ("brief", "everyday", "halved", "laval", "signs"),
    ("wrist", "left", "eating", "motions", "shift", "short", "subtle"),
)


def _people(data: Path, sources: tuple[str, ...]) -> list[str]:
    names = {path.stem.split("-")[0] for source in sources for path in data.glob(f"{source}/*")}
    return sorted(names, key=lambda name: (len(name), name) if "brief" in sources else (0, name))


@cache
def folds(data: Path, by_source: bool = False) -> dict[str, frozenset[str]]:
    """For each fit's folder, the people it leaves out."""
    if by_source:
        return {f"sources-{at}": frozenset(_people(data, sources)) for at, sources in enumerate(_SOURCE_FOLDS)}
    return {f"half-{at}": frozenset(n for group in _GROUPS for n in _people(data, group)[at::2]) for at in range(2)}


def main() -> None:
    from generate import episodes, gate, start_rule, starters, variation

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    every = {FOLDER / name: people for name, people in (folds(data) | folds(data, by_source=True)).items()}
    for folder, people in every.items():
        folder.mkdir(parents=True, exist_ok=True)
        gate.train_gate(data, folder / "weights.gate", people)
        variation.fit_variation(data, folder / variation.FILE, people)
        for name, model in starters.build(data, people).items():
            model.save(folder / f"{name}.model")
        # The rule in force only keeps the recognizer going while the cases for the new ones are gathered.
        shutil.copy(start_rule.INSTALLED, folder)
    gathered = episodes.gather(data)
    for folder, people in every.items():
        start_rule.fit_rule(gathered, folder / start_rule.FILE, people)
        print(f"Wrote {folder}.")


if __name__ == "__main__":
    main()
