"""Fit the gate and the starter models four times, each time without a quarter of the people, for scripts/accuracy.py.

    cd scripts && python -m generate.left_out DATA

It needs the `train` extra, and writes into build/left-out/, which git ignores.
"""

import argparse
from pathlib import Path

FOLDS = 4
FOLDER = Path(__file__).parents[2] / "build" / "left-out"


def people_of(data: Path, fold: int) -> set[str]:
    """Every fourth person of the sets that the gate and the starters are tested on. `brief` has `everyday`'s names."""
    wrist = sorted({path.name.split("-")[0] for path in data.glob("wrist/*-*")})
    everyday = sorted((path.name for path in data.glob("everyday/S*")), key=lambda name: int(name[1:]))
    clips = sorted(path.name for path in (*data.glob("laval/*"), *data.glob("motions/sub*")))
    return {*wrist[fold::FOLDS], *everyday[fold::FOLDS], *clips[fold::FOLDS]}


def main() -> None:
    from generate.gate import train_gate
    from generate.starters import build

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    for fold in range(FOLDS):
        (folder := FOLDER / str(fold)).mkdir(parents=True, exist_ok=True)
        train_gate(data, folder / "weights.gate", people_of(data, fold))
        for name, model in build(data, people_of(data, fold)).items():
            model.save(folder / f"{name}.model")
        print(f"Wrote {folder}.", flush=True)


if __name__ == "__main__":
    main()
