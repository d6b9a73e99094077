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
from generate.variation import CONTEXT, PIPELINE

from myolive import Model
from myolive.recognition.examples.cutting import cut_examples
from myolive.recognition.examples.movements import Shown, in_parts
from myolive.recognition.examples.phases import Phase
from myolive.recognition.examples.table import Examples
from myolive.recognition.features.placement import FRACTIONS, channel_orders, turned_means
from myolive.recognition.model.prior import Prior
from myolive.recognition.model.shifts import evidence_in
from myolive.recognition.model.states import fit_states, with_kinds_of_rest
from myolive.recognition.training.train import measure_signal


class Recipe(NamedTuple):
    """`sources` gives the weight of each source's windows."""

    gestures: tuple[str, ...]
    sources: dict[str, float]


# The windows taken from each wearing, which are also its weight. The sources differ in wearings a person.
WINDOWS = {"wrist": 700, "brief": 1400, "motions": 700, "laval": 500, "shift": 400, "everyday": 1500}
STARTERS = {
    # Only `wrist` has all seven poses with their onsets and releases. At full weight the others cost it 7 points.
    "default": Recipe(
        ("flexion", "extension", "radial", "ulnar", "pronation", "supination", "fist"),
        {"wrist": 1, "motions": 0.2, "laval": 0.2, "shift": 0.2},
    ),
    "classic": Recipe(("fist", "open", "flexion", "extension", "double tap"), dict.fromkeys(WINDOWS, 1)),
}
GESTURES = (*STARTERS["default"].gestures, "open", "double tap", "finger gun", "point", "snap", "thumbs up")
STARTERS["people"] = Recipe(GESTURES, dict.fromkeys(WINDOWS, 1))
KINDS_OF_REST = 8
ROUNDS = 3


class Sample(NamedTuple):
    """Some windows of one wearing, with their features. Gestures are numbered as in `GESTURES`."""

    source: str
    person: str
    examples: Examples
    features: np.ndarray


@cache
def samples(data: Path) -> list[Sample]:
    found = []
    for source, windows in WINDOWS.items():
        for wearing in wearings(data, source):
            examples = cut_examples(wearing.recordings, PIPELINE, CONTEXT.floor, GESTURES)[0]
            assert examples
            # In the other sources a brief gesture is a hold that failed.
            meant = (examples.phase < Phase.RISE) | (source == "brief")
            examples = examples.where(meant & (examples.gesture <= len(GESTURES))).thinned(windows)
            found.append(_weighted(Sample(source, wearing.person, examples, examples.features(PIPELINE, CONTEXT)), 1))
    return found


def _made(parts: Sequence[Sample]) -> set[str]:
    return {GESTURES[number - 1] for part in parts for number in np.unique(part.examples.gesture) if number}


def _fitted(parts: Sequence[Sample], wanted: Sequence[str], kinds_of_rest: int) -> Model:
    gestures = sorted(_made(parts) & set(wanted), key=wanted.index)
    examples = Examples(*map(np.concatenate, zip(*(part.examples.arrays().values() for part in parts), strict=True)))
    number = np.array([0, *(gestures.index(name) + 1 if name in gestures else -1 for name in GESTURES)])
    kept = number[examples.gesture] >= 0
    examples = replace(examples, gesture=number[examples.gesture]).where(kept)
    examples = with_kinds_of_rest(examples, CONTEXT.floor, most=kinds_of_rest)
    states = fit_states(examples, np.vstack([part.features for part in parts])[kept])
    context, ceiling = measure_signal(examples, PIPELINE, CONTEXT.floor)
    return Model(PIPELINE, tuple(gestures), states, context, ceiling, None, ease=np.zeros(len(gestures)))


def _weighted(sample: Sample, weight: float) -> Sample:
    return sample._replace(examples=replace(sample.examples, weight=np.full(len(sample.examples), weight, float)))


def _reordered(sample: Sample, order: np.ndarray, reordering: np.ndarray) -> Sample:
    return sample._replace(examples=sample.examples.reordered(order), features=sample.features[:, reordering])


def _aligned(sample: Sample, prior: Prior) -> tuple[Sample, int]:
    """The wearing as if the band had sat where the target's did, and which of `channel_orders` that took."""
    target, examples, reorderings = prior.model, sample.examples, prior.model.pipeline.reorderings
    number = np.array([0, *(target.gestures.index(name) + 1 if name in target.gestures else 0 for name in GESTURES)])
    gesture = number[examples.gesture] * examples.cores_of(len(GESTURES))
    made = np.unique(gesture[gesture > 0])
    shown = Shown(made, np.array([in_parts(sample.features[gesture == each]) for each in made]))
    placement = int(evidence_in(prior, shown).argmax())
    order, fraction = divmod(placement, len(FRACTIONS))
    sample = _reordered(sample, channel_orders(target.channels)[order], reorderings[order])
    means = fit_states(examples, sample.features).means
    offsets = turned_means(means, reorderings)[fraction] - means
    return sample._replace(features=sample.features - offsets[examples.states()]), order


def _spread(model: Model) -> float:
    return float(np.var(model.states.means[model.states.phase == Phase.HOLD] @ Prior(model).basis, axis=0).sum())


def build(data: Path, without: Collection[str] = ()) -> dict[str, Model]:
    """People wear the band at all angles, so each wearing is turned to fit the pool before it joins it."""
    everyone = [sample for sample in samples(data) if sample.person not in without]
    gesturing = [sample for sample in everyone if sample.examples.gesture.any()]
    # Begin from the wearing of the most poses in which they lie farthest apart.
    most = max(len(_made([sample]) & set(poses := STARTERS["default"].gestures)) for sample in gesturing)
    whole = [sample for sample in gesturing if len(_made([sample]) & set(poses)) == most]
    pool = max((_fitted([sample], GESTURES, 1) for sample in whole), key=_spread)
    for _ in range(ROUNDS):
        prior = Prior(pool)
        turned, orders = zip(*(_aligned(sample, prior) for sample in gesturing), strict=True)
        pool = _fitted(turned, GESTURES, 4)

    # Rotation 0 is the way most people wore the band. Everyday activity shows no gesture to place the band by.
    usual: int = Counter(orders).most_common(1)[0][0]
    back = np.argsort(channel_orders(pool.channels)[usual]), np.argsort(pool.pipeline.reorderings[usual])
    parts = [*(_reordered(sample, *back) for sample in turned), *(s for s in everyone if s.source == "everyday")]
    starters = {}
    for name, (gestures, sources) in STARTERS.items():
        own = [_weighted(part, sources[part.source]) for part in parts if part.source in sources]
        credit = f"Starter model, fitted to {', '.join(CREDITS[source] for source in sources)}."
        starters[name] = replace(_fitted(own, gestures, KINDS_OF_REST), notes=(credit,))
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
