"""The chance of going from each state to each other in one step: what the decoder knows of how gestures unfold."""

import numpy as np

from myolive.recognition.examples.phases import Phase

_REST, _ONSET, _HELD, _RELEASE, _RISE, _STROKE, _RETURN = range(7)
_STAGE = (_REST, _ONSET, _HELD, _HELD, _RELEASE, _RISE, _STROKE, _RETURN)  # by phase
# The natural logarithm of the chance, in 100 ms, of each move: within one gesture, and to or from anything else.
_WITHIN = {
    (_ONSET, _HELD): -1.0,
    (_HELD, _HELD): -2.3,
    (_HELD, _RELEASE): -4.5,
    (_RELEASE, _HELD): -4.5,
    (_RELEASE, _ONSET): -6.0,
    (_RISE, _HELD): -3.0,
    (_STROKE, _HELD): -3.0,
    (_RETURN, _RISE): -5.5,
}
_BETWEEN = {
    (_REST, _REST): -2.3,
    (_REST, _ONSET): -3.5,
    (_REST, _HELD): -7.5,
    (_REST, _RISE): -4.5,
    (_REST, _STROKE): -9.0,
    (_ONSET, _REST): -1.0,
    (_ONSET, _ONSET): -5.5,
    (_ONSET, _HELD): -5.0,
    (_HELD, _REST): -5.5,
    (_HELD, _ONSET): -13.0,
    (_HELD, _HELD): -12.5,
    (_HELD, _RISE): -13.0,
    (_RELEASE, _REST): -1.7,
    (_RELEASE, _ONSET): -6.0,
    (_RELEASE, _RISE): -5.5,
    (_RISE, _REST): -2.0,
    (_STROKE, _REST): -5.5,
    (_RETURN, _REST): -1.7,
    (_RETURN, _ONSET): -5.5,
    (_RETURN, _RISE): -5.5,
}
# A brief gesture's states are a chain: the chances of moving on by one, two or three links.
_ALONG_THE_CHAIN = (-0.9, -2.5, -4.5)
# A pose that is let go at its peak is a flick.
_FLICK = -2.5
# For a gesture learned from clips, which show no onset or release.
_ENTER_DIRECTLY, _LEAVE_DIRECTLY = -7.5, -5.0


def transitions(gesture: np.ndarray, phase: np.ndarray, step_seconds: float) -> np.ndarray:
    """(states, states), each row summing to 1. The parts of one phase of one gesture must come in their order."""
    stage = np.take(_STAGE, phase)
    same = (gesture[:, None] == gesture) & (gesture > 0)
    logs = np.full(same.shape, -np.inf)
    for table, applies in ((_BETWEEN, ~same), (_WITHIN, same)):
        for (origin, target), value in table.items():
            logs[applies & (stage[:, None] == origin) & (stage == target)] = value
    logs[same & (phase[:, None] == Phase.PEAK) & (stage == _RELEASE)] = _FLICK
    resting, held = stage == _REST, stage == _HELD
    logs[np.ix_(resting, held & ~np.isin(gesture, gesture[stage == _ONSET]))] = _ENTER_DIRECTLY
    logs[np.ix_(held & ~np.isin(gesture, gesture[stage == _RELEASE]), resting)] = _LEAVE_DIRECTLY
    # A move's chance is shared among the states of the stage it leads to.
    rates = np.exp(logs) / ((gesture[:, None] == gesture) & (stage[:, None] == stage)).sum(0)
    for number in np.unique(gesture[stage == _STROKE]):
        chain = np.flatnonzero((gesture == number) & (stage >= _RISE))
        chain = chain[np.argsort(stage[chain], kind="stable")]
        for links, value in enumerate(_ALONG_THE_CHAIN, 1):
            rates[chain[:-links], chain[links:]] = np.exp(value)
    rates *= step_seconds / 0.1
    np.fill_diagonal(rates, 0)
    rates /= np.maximum(rates.sum(1, keepdims=True) / 0.95, 1)
    return rates + np.diag(1 - rates.sum(1))
