"""Examples for a model that holds statistics only, so that it can be refitted like any other."""

from dataclasses import replace

import numpy as np

from myolive.recognition.examples.phases import Phase
from myolive.recognition.examples.table import Examples
from myolive.recognition.model.model import Model
from myolive.recognition.model.states import States

_DRAWN_A_STATE = 40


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
