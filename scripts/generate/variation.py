"""Measure how gestures vary within a wearing, between wearings and between people.

cd scripts && python -m generate.variation DATA
"""

import argparse
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from generate.population import CREDITS, wearings

from myolive.archive import write_archive
from myolive.dsp.feature_context import FeatureContext
from myolive.recognition.examples.cutting import cut_examples
from myolive.recognition.examples.movements import LONGEST_SECONDS
from myolive.recognition.examples.phases import Phase, is_core
from myolive.recognition.features.pipeline import Pipeline
from myolive.recognition.features.placement import turned_means
from myolive.recognition.features.settings import Settings
from myolive.recognition.model.states import fit_states, whitening, worn_every_way
from myolive.recognition.model.variation import FILE, FORMAT_VERSION, Variation
from myolive.recording import MYO_CHANNELS, MYO_RATE

# These have several wearings a person. One has held poses and one brief gestures, and they count alike.
SOURCES = ("wrist", "brief")
PIPELINE = Pipeline(Settings(), MYO_CHANNELS, MYO_RATE, False)
CONTEXT = FeatureContext(MYO_RATE, np.zeros(MYO_CHANNELS), 1.0, np.ones(MYO_CHANNELS))
Centres = dict[str, np.ndarray]


class Summary(NamedTuple):
    """One wearing: each gesture's centre, the mean of 1 / repetitions, and the covariances that it shows alone."""

    person: str
    centres: Centres
    thinness: float
    within: np.ndarray


@cache
def summaries(data: Path, source: str) -> list[Summary]:
    found = []
    for wearing in wearings(data, source):
        examples, names, _ = cut_examples(wearing.recordings, PIPELINE, CONTEXT.floor)
        assert examples
        features, counts = examples.features(PIPELINE, CONTEXT), examples.repetitions(len(names))
        residuals = features - fit_states(examples, features).means[examples.states()]
        core, repetition = is_core(examples.phase), examples.repetition
        centres = {name: features[core & (examples.gesture == at)].mean(0) for at, name in enumerate(names, 1)}
        held = core | (examples.phase == Phase.PEAK)
        offsets = [
            residuals[rows].mean(0) * np.sqrt(count / (count - 1))
            for number in np.unique(repetition[held])
            for rows in [np.flatnonzero(held & (repetition == number))[: PIPELINE.steps(LONGEST_SECONDS)]]
            if (count := counts[examples.gesture[rows[0]] - 1]) > 1
        ]
        within = [
            _scatter(residuals[examples.gesture > 0]),
            _scatter(np.array(offsets)),
            np.cov([*centres.values()], rowvar=False),
        ]
        found.append(Summary(wearing.person, centres, float(np.mean(1 / counts)), np.array(within)))
    return found


def _scatter(rows: np.ndarray) -> np.ndarray:
    return rows.T @ rows / len(rows)


def _differences(centres: Centres, reference: Centres, white: np.ndarray) -> Centres:
    """Each gesture less the reference's, at the placement that makes those least."""
    names, orders = [name for name in centres if name in reference], PIPELINE.reorderings
    turned = turned_means(np.array([reference[name] for name in names]), orders)
    worn = np.array([centres[name] for name in names])[:, orders].swapaxes(0, 1)
    each = (worn[:, None] - turned).reshape(-1, *turned.shape[1:])
    return dict(zip(names, each[np.square(each @ white).sum((1, 2)).argmin()], strict=True))


def _common_and_own(differences: Sequence[Centres], noise: np.ndarray) -> np.ndarray:
    """An analysis of variance. `noise` is what the centres' few repetitions alone would give."""
    tables = [np.array([*each.values()]) for each in differences]
    common = [np.outer(rows.mean(0), rows.mean(0)) - np.cov(rows.T) / len(rows) for rows in tables]
    return np.array([np.mean(common, axis=0), np.mean([np.cov(rows.T) for rows in tables], axis=0) - noise])


def _measured(everyone: Sequence[Summary]) -> np.ndarray:
    within = np.mean([wearing.within for wearing in everyone], axis=0)
    white = whitening(worn_every_way(within[0] + within[1], PIPELINE))
    noise = within[1] * np.mean([wearing.thinness for wearing in everyone])
    first = {wearing.person: wearing for wearing in reversed(everyone)}
    later = [w for w in everyone if w is not first[w.person]]
    days = [_differences(w.centres, first[w.person].centres, white) for w in later]
    pool = everyone[0].centres
    for _ in range(3):
        gathered = defaultdict(list)
        for differences in (people := [_differences(wearing.centres, pool, white) for wearing in everyone]):
            for name, difference in differences.items():
                gathered[name].append(pool[name] + difference)
        pool = {name: np.mean(centres, axis=0) for name, centres in gathered.items()}
    return np.concatenate([within, _common_and_own(days, 2 * noise), _common_and_own(people, noise)])


def fit_variation(data: Path, path: Path, without: Collection[str] = ()) -> None:
    groups = [[wearing for wearing in summaries(data, source) if wearing.person not in without] for source in SOURCES]
    parts = []
    for covariance in np.mean([_measured(group) for group in groups if group], axis=0):
        # A difference of two estimates can have negative variances.
        values, axes = np.linalg.eigh(worn_every_way(covariance, PIPELINE))
        parts.append(axes * np.maximum(values, 1e-5) @ axes.T)
    header = {"fitted_to": [CREDITS[source] for source in SOURCES]}
    write_archive(path, "variation", FORMAT_VERSION, header, Variation(*parts)._asdict())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("-o", "--output", type=Path, default=Path(__file__).parents[2] / "models" / FILE)
    arguments = parser.parse_args()
    fit_variation(arguments.data, arguments.output)


if __name__ == "__main__":
    main()
