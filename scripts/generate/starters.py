"""Build models/default.model from the wrist recordings.

    python scripts/generate/starters.py WRIST_FOLDER

WRIST_FOLDER is `_readings_right_hand` of github.com/aljazfrancic/myo-readings-dataset, or a part of it.
"""

import argparse
from dataclasses import replace
from functools import reduce
from pathlib import Path

import numpy as np

import myolive
from myolive.recognition.examples.phases import Phase
from myolive.recognition.examples.table import Examples
from myolive.recognition.features.placement import FRACTIONS, channel_orders, turned_means
from myolive.recognition.model.classifier import Classifier
from myolive.recognition.model.model import Model
from myolive.recognition.model.placement_scores import PlacementScorer
from myolive.recognition.model.states import fit_states, with_kinds_of_rest
from myolive.recognition.training.train import measure_signal
from myolive.storage.reading import read_recordings

WINDOWS_A_WEARING = 1200
KINDS_OF_REST = 6
ROUNDS = 4
CREDIT = "Starter model, fitted to github.com/aljazfrancic/myo-readings-dataset (MIT licence)."


def train_wearings(folder: Path) -> dict[str, Model]:
    wearings = {path.name: myolive.train(read_recordings([path])) for path in sorted(folder.iterdir()) if path.is_dir()}
    if len({model.gestures for model in wearings.values()}) != 1:
        raise SystemExit(f"The folders in {folder} must all hold the same gestures.")
    return wearings


def aligned(examples: Examples, features: np.ndarray, target: Model) -> tuple[Examples, np.ndarray, int]:
    """One wearing as if the band had sat where the target's did, and where it really sat."""
    held = examples.phase == Phase.HOLD
    placement = int(
        PlacementScorer(target, Classifier(target)).of_known(features[held], examples.gesture[held]).argmax()
    )
    order, fraction = divmod(placement, len(FRACTIONS))
    reorderings = target.pipeline.reorderings
    features = features[:, reorderings[order]]
    means = fit_states(examples, features).means
    features = features - (turned_means(means, reorderings)[fraction] - means)[examples.states()]
    return examples.reordered(channel_orders(target.channels)[order]), features, placement


def pool(wearings: list[Model]) -> Model:
    """People wear the band at all angles, so each wearing is turned to fit the pool before it joins it."""
    parts = [model.examples.thinned(WINDOWS_A_WEARING) for model in wearings if model.examples]
    features = [model.features_of(part) for model, part in zip(wearings, parts, strict=True)]
    # Begin from the wearing whose gestures lie farthest apart.
    pooled = max(wearings, key=lambda m: float(np.var(m.states.means[m.states.held] @ m.whitening, axis=0).sum()))
    for _ in range(ROUNDS):
        turned, rows, found = zip(*(aligned(*pair, pooled) for pair in zip(parts, features, strict=True)), strict=True)
        examples = with_kinds_of_rest(reduce(Examples.then, turned), pooled.context.floor, most=KINDS_OF_REST)
        pooled = replace(pooled, states=fit_states(examples, np.vstack(rows)))

    # Rotation 0 is the way most people wore the band.
    usual = int(np.bincount(np.array(found) // len(FRACTIONS)).argmax())
    examples = examples.reordered(np.argsort(channel_orders(pooled.channels)[usual]))
    states = fit_states(examples, np.vstack(rows)[:, np.argsort(pooled.pipeline.reorderings[usual])])
    context, ceiling = measure_signal(examples, pooled.pipeline, pooled.context.floor)
    return replace(pooled, states=states, context=context, rest_ceiling=ceiling, examples=None, notes=(CREDIT,))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("-o", "--output", type=Path, default=Path(__file__).parents[2] / "models" / "default.model")
    arguments = parser.parse_args()
    wearings = train_wearings(arguments.folder)
    pool(list(wearings.values())).save(arguments.output)
    print(f"Pooled {len(wearings)} wearings into {arguments.output} ({arguments.output.stat().st_size // 1000} kB).")


if __name__ == "__main__":
    main()
