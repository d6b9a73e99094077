"""Leaning on other people's statistics, by drawing examples from them."""

from dataclasses import replace

import numpy as np

from myolive.recognition.examples.phases import Phase
from myolive.recognition.examples.table import Examples
from myolive.recognition.model.classifier import Classifier
from myolive.recognition.model.model import Model
from myolive.recognition.model.placement_scores import GESTURES_THAT_PLACE, PlacementScorer
from myolive.recognition.model.starters import CLASSIC, has_starter_features, load_starter
from myolive.recognition.model.states import States, worn_every_way

_DRAWN_A_STATE = 40
# The population's share of a brief gesture that was made once, twice, and so on. From five repetitions it gains
# nothing and fires more during work. A hold needs none, as one repetition gives it many windows.
_SHARES = (0.35, 0.35, 0.2, 0.1)


def with_population(model: Model, first: int = 1) -> Examples | None:
    """The model's examples, with more drawn for the thin brief gestures from number `first` on. None if none is thin.

    They spread as other people's do. They lie where other people's do too, if the gesture has a name that the
    `classic` starter knows and enough others show how the band sits.
    """
    examples = model.examples
    if examples is None or model.ease is None:
        return None
    repetitions = examples.strokes(len(model.gestures))
    shares = np.r_[0, _SHARES, 0][np.minimum(repetitions, len(_SHARES) + 1)] * (np.arange(len(repetitions)) >= first)
    if not (shares.any() and has_starter_features(model)):
        return None
    population = load_starter(CLASSIC)

    state = examples.states()
    variant = examples.variant[np.unique(state, return_index=True)[1]]
    drawn = examples_of(replace(model, states=_as_others_have_them(model, population, variant), examples=None))
    share = shares[model.states.gesture]
    weight = np.bincount(state, examples.weight) * share / (1 - share) / _DRAWN_A_STATE
    drawn = replace(drawn, variant=variant.repeat(_DRAWN_A_STATE), weight=weight.repeat(_DRAWN_A_STATE))
    return examples.then(drawn.where(drawn.weight > 0))


def _as_others_have_them(model: Model, population: Model, variant: np.ndarray) -> States:
    states, others, examples, reorderings = model.states, population.states, model.examples, model.pipeline.reorderings
    assert examples
    # A part of a stroke may have a single window, so failing better, its examples are drawn around the whole stroke.
    stroke = (states.gesture[:, None] == states.gesture) & (states.phase[:, None] == states.phase)
    states = replace(states, means=stroke @ states.means / stroke.sum(1, keepdims=True))
    number = np.array(
        [0, *(population.gestures.index(g) + 1 if g in population.gestures else 0 for g in model.gestures)]
    )
    shared = examples.cores_of(len(model.gestures)) & (number[examples.gesture] > 0)
    if len(np.unique(examples.gesture[shared])) < GESTURES_THAT_PLACE:
        return replace(states, scatter=worn_every_way(others.scatter, model.pipeline))
    scorer = PlacementScorer(population, Classifier(population))
    evidence = scorer.of_known(model.features_of(examples)[shared], number[examples.gesture[shared]])
    back = np.argsort(reorderings[evidence.reshape(len(reorderings), -1).max(1).argmax()])
    alike = (number[states.gesture, None] == others.gesture) & (states.phase[:, None] == others.phase)
    alike &= variant[:, None] == _variants(others)
    means = np.where(alike.any(1)[:, None], others.means[alike.argmax(1)][:, back], states.means)
    return replace(states, means=means, scatter=others.scatter[np.ix_(back, back)])


def _variants(states: States) -> np.ndarray:
    """The variant that each state's examples had. A stroke's parts are counted on from its rise."""
    return states.part + (states.phase == Phase.STROKE)


def examples_of(model: Model) -> Examples:
    """The model's examples or, for a starter model, simulated ones that have exactly its means and covariance."""
    if model.examples:
        return model.examples
    states, channels, random = model.states, model.channels, np.random.default_rng(0)
    state = np.repeat(np.arange(len(states.means)), _DRAWN_A_STATE)
    draws = random.standard_normal((len(states.means), _DRAWN_A_STATE, states.means.shape[1]))
    draws = np.linalg.qr((draws - draws.mean(1, keepdims=True)).reshape(len(state), -1))[0] * np.sqrt(len(state))
    spread, axes = np.linalg.eigh(states.scatter)
    features = states.means[state] + draws * np.sqrt(np.maximum(spread, 0)) @ axes.T

    # Windows whose covariance has the drawn logarithm. The correction covers what they do not reproduce.
    windows = np.linalg.qr(random.standard_normal((len(state), max(model.window, channels), channels)))[0]
    windows = windows[:, : model.window] * np.sqrt(model.window * model.context.floor)
    if "logcov" in model.settings.features:
        logarithm = np.zeros((len(state), channels, channels))
        block = model.pipeline.blocks == model.settings.features.index("logcov")
        logarithm[:, *np.triu_indices(channels)] = features[:, block]
        values, vectors = np.linalg.eigh(logarithm, "U")
        windows = windows @ (vectors * np.sqrt(np.expm1(np.clip(values, 0, 30)))[:, None]).mT
    drawn = Examples.of(
        windows.astype(np.float32), states.gesture[state], states.phase[state], np.zeros_like(state, bool)
    )
    return replace(drawn, variant=_variants(states)[state], correction=features - model.features_of(drawn))
