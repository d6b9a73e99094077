"""A model as it would be in more noise, or with dead pods."""

from dataclasses import replace

import numpy as np

from myolive.dsp.noise import with_noise
from myolive.recognition.examples.movements import Shown
from myolive.recognition.features.placement import channel_orders
from myolive.recognition.model.model import Model
from myolive.recognition.model.prior import Prior
from myolive.recognition.model.shifts import evidence_in
from myolive.recognition.training.drawn import examples_of
from myolive.recognition.training.updating import refitted
from myolive.recognition.wearing.conditions import Conditions

# With many gestures a refit needs more windows, or too few are left in each state to show its spread.
_REFIT_WINDOWS, _REFIT_WINDOWS_A_STATE = 1200, 10


def degraded(model: Model, conditions: Conditions, estimator_too: bool) -> Model:
    """The model as if calibrated with this much more noise, and with the dead channels silent.

    Subtracting the noise power would remove its bias but not the variance it adds; refitting accounts for both.
    """
    examples = examples_of(model).thinned(max(_REFIT_WINDOWS, _REFIT_WINDOWS_A_STATE * len(model.states.means)))
    windows, noise = examples.windows, conditions.noise
    alive = ~np.isin(np.arange(model.channels), conditions.dead)
    if noise.any():
        windows = with_noise(windows, np.maximum(noise - examples.noise, 0)[:, None], np.random.default_rng(0))
    model = replace(model, context=model.context._replace(noise=model.context.noise + noise))
    return refitted(model, replace(examples, windows=windows * alive), estimator_too)


def evidence_without(bad: np.ndarray, model: Model, noise: np.ndarray, shown: Shown) -> np.ndarray:
    """The evidence for each placement in known gestures whose `bad` channels, a mask in today's order, are silent.

    Each way to wear the band puts those pods over other muscles, so each is scored by a model refitted for it.
    """
    evidence = []
    orders = channel_orders(model.channels)
    for index, order in enumerate(orders):
        partial = degraded(model, Conditions(noise, tuple(np.flatnonzero(bad[order]))), estimator_too=False)
        scores = evidence_in(Prior(model, partial), shown)
        evidence.append(scores.reshape(len(orders), -1)[index])
    return np.concatenate(evidence)
