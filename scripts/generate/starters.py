"""Build the starter models, `default` and `classic`, from public recordings of many people.

    cd scripts && python -m generate.starters DATA

docs/benchmarks.md says what DATA holds.
"""

import argparse
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from generate.population import CREDITS, wearings

import myolive
from myolive import Model
from myolive.recognition.examples.cutting import cut_examples
from myolive.recognition.examples.phases import Phase
from myolive.recognition.examples.table import Examples
from myolive.recognition.features.placement import FRACTIONS, channel_orders, turned_means
from myolive.recognition.model.classifier import Classifier
from myolive.recognition.model.placement_scores import PlacementScorer
from myolive.recognition.model.states import fit_states, with_kinds_of_rest
from myolive.recognition.training.train import measure_signal


class Recipe(NamedTuple):
    """`sources` gives the weight of each source's windows."""

    gestures: tuple[str, ...]
    sources: dict[str, float]


STARTERS = {
    # Only `wrist` has all seven poses with their onsets and releases. At full weight the others cost it 7 points.
    "default": Recipe(
        ("flexion", "extension", "radial", "ulnar", "pronation", "supination", "fist"),
        {"wrist": 1, "motions": 0.2, "laval": 0.2, "shift": 0.2},
    ),
    "classic": Recipe(("fist", "open", "flexion", "extension", "double tap"), dict.fromkeys(CREDITS, 1)),
}
GESTURES = tuple(dict.fromkeys(name for recipe in STARTERS.values() for name in recipe.gestures))
KINDS_OF_REST = 8
# The windows taken from each wearing, which are also its weight. The sources differ in wearings a person.
WINDOWS = {"wrist": 700, "brief": 900, "motions": 700, "laval": 500, "shift": 400, "everyday": 1500}
ROUNDS = 3


class Sample(NamedTuple):
    """Some windows of one wearing, with their features. Gestures are numbered as in `GESTURES`."""

    source: str
    person: str
    examples: Examples
    features: np.ndarray


@cache
def _template(data: Path) -> Model:
    """Any model with the default settings, to borrow its pipeline."""
    return myolive.train(wearings(data, "wrist")[0].recordings)


@cache
def samples(data: Path) -> list[Sample]:
    template, found = _template(data), []
    for source, windows in WINDOWS.items():
        for wearing in wearings(data, source):
            examples = cut_examples(wearing.recordings, template.pipeline, template.context.floor, GESTURES)[0]
            assert examples
            # In the other sources a brief gesture is a hold that failed.
            meant = (examples.phase < Phase.RISE) | (source == "brief")
            examples = examples.where(meant & (examples.gesture <= len(GESTURES))).thinned(windows)
            found.append(_weighted(Sample(source, wearing.person, examples, template.features_of(examples)), 1))
    return found


def _fitted(template: Model, parts: Sequence[Sample], gestures: Sequence[str], kinds_of_rest: int) -> Model:
    examples = Examples(*map(np.concatenate, zip(*(part.examples.arrays().values() for part in parts), strict=True)))
    number = np.array([0, *(gestures.index(name) + 1 if name in gestures else -1 for name in GESTURES)])
    kept = number[examples.gesture] >= 0
    examples = replace(examples, gesture=number[examples.gesture]).where(kept)
    examples = with_kinds_of_rest(examples, template.context.floor, most=kinds_of_rest)
    states = fit_states(examples, np.vstack([part.features for part in parts])[kept])
    context, ceiling = measure_signal(examples, template.pipeline, template.context.floor)
    return Model(template.pipeline, tuple(gestures), states, context, ceiling, None, ease=np.zeros(len(gestures)))


def _weighted(sample: Sample, weight: float) -> Sample:
    return sample._replace(examples=replace(sample.examples, weight=np.full(len(sample.examples), weight, float)))


def _reordered(sample: Sample, order: np.ndarray, reordering: np.ndarray) -> Sample:
    return sample._replace(examples=sample.examples.reordered(order), features=sample.features[:, reordering])


def _aligned(sample: Sample, target: Model, scorer: PlacementScorer) -> tuple[Sample, int]:
    """The wearing as if the band had sat where the target's did, and which of `channel_orders` that took."""
    examples, reorderings = sample.examples, target.pipeline.reorderings
    number = np.array([0, *(target.gestures.index(name) + 1 if name in target.gestures else 0 for name in GESTURES)])
    core = examples.cores_of(len(GESTURES)) & (number[examples.gesture] > 0)
    placement = int(scorer.of_known(sample.features[core], number[examples.gesture[core]]).argmax())
    order, fraction = divmod(placement, len(FRACTIONS))
    sample = _reordered(sample, channel_orders(target.channels)[order], reorderings[order])
    means = fit_states(examples, sample.features).means
    offsets = turned_means(means, reorderings)[fraction] - means
    return sample._replace(features=sample.features - offsets[examples.states()]), order


def _spread(model: Model) -> float:
    return float(np.var(model.states.means[model.states.phase == Phase.HOLD] @ model.whitening, axis=0).sum())


def build(data: Path, without: Collection[str] = ()) -> dict[str, Model]:
    """People wear the band at all angles, so each wearing is turned to fit the pool before it joins it."""
    template, everyone = _template(data), [sample for sample in samples(data) if sample.person not in without]
    gesturing = [sample for sample in everyone if sample.examples.gesture.any()]
    # Begin from the wearing of seven poses in which they lie farthest apart.
    whole = [s for s in gesturing if s.source == "wrist" and len(np.unique(s.examples.gesture)) > 7]
    alone = [_fitted(template, [sample], STARTERS["default"].gestures, 1) for sample in whole]
    pool = max(alone, key=_spread)
    for _ in range(ROUNDS):
        scorer = PlacementScorer(pool, Classifier(pool))
        turned, orders = zip(*(_aligned(sample, pool, scorer) for sample in gesturing), strict=True)
        pool = _fitted(template, turned, GESTURES, 4)

    # Rotation 0 is the way most people wore the band. Everyday activity shows no gesture to place the band by.
    usual: int = Counter(orders).most_common(1)[0][0]
    back = np.argsort(channel_orders(pool.channels)[usual]), np.argsort(pool.pipeline.reorderings[usual])
    parts = [*(_reordered(sample, *back) for sample in turned), *(s for s in everyone if s.source == "everyday")]
    starters = {}
    for name, (gestures, sources) in STARTERS.items():
        own = [_weighted(part, sources[part.source]) for part in parts if part.source in sources]
        credit = f"Starter model, fitted to {', '.join(CREDITS[source] for source in sources)}."
        starters[name] = replace(_fitted(template, own, gestures, KINDS_OF_REST), notes=(credit,))
    return starters


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("-o", "--output", type=Path, default=Path(__file__).parents[2] / "models")
    arguments = parser.parse_args()
    for name, model in build(arguments.data).items():
        model.save(path := arguments.output / f"{name}.model")
        print(f"Wrote {path} ({path.stat().st_size // 1000} kB).")


if __name__ == "__main__":
    main()
