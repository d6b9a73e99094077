"""The gate's network in numpy: a layer that slides around the ring of pods, then a gated recurrent unit.

The first layer treats every pod alike, and both ways round the ring alike, and only its mean and maximum over the
pods go on. So the answer is exactly the same however the band is turned or flipped.
"""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from myolive.archive import read_archive
from myolive.recognition.gate.features import BLOCK, KINDS, block_features
from myolive.recording import MYO_CHANNELS

FORMAT_VERSION = 1
WEIGHTS = Path(__file__).with_name("weights.gate")
# Besides a block and the one before it, the network sees a running mean of the features that moves at this rate.
BASELINE_RATE = 0.08
# A stream is taken to follow a relaxed arm, so one that begins in a gesture still shows its onset.
CALM = np.repeat(np.array([2, 2, 2.6], np.float32), MYO_CHANNELS)
_MOVE_ON = np.array([[0, 0, 0, 0, 1], [1, 0, 0, 0, 0], [0, 0, 1 - BASELINE_RATE, 0, BASELINE_RATE]], np.float32)
_AVERAGING = np.full(MYO_CHANNELS, 1 / MYO_CHANNELS, np.float32)
_HALF = np.array(0.5, np.float32)
_ODDS_AT_REST = -6.0


class Network(NamedTuple):
    """ring: (3 × KINDS × 8 + 1, 8 × width), from this block, the one before, the baseline and a constant 1.

    recurrent: (2 × width + hidden + 1, 4 × hidden), from the ring layer's mean and maximum, the state and a constant
    1, to half the reset gate, half the update gate, and the two parts of the candidate state. out: (hidden + 1,).
    """

    ring: np.ndarray
    recurrent: np.ndarray
    out: np.ndarray


@cache
def read_network(path: Path) -> Network:
    return Network(**read_archive(path, "gate", FORMAT_VERSION)[1])


class Gate:
    """Follows one stream, in which each window brings `step` new frames. `noise` is each pod's power at rest."""

    def __init__(self, step: int, noise: np.ndarray | None = None) -> None:
        self._step, self._waiting, self._odds = step, np.zeros((0, MYO_CHANNELS)), _ODDS_AT_REST
        self._network = network = read_network(WEIGHTS)
        # This block, the one before it and the baseline, the constant 1, and room for the block that comes next.
        self._history = np.ones((5, KINDS * MYO_CHANNELS), np.float32)
        self._past, self._next = self._history[:3], self._history[4]
        self._past[:] = CALM if noise is None else np.maximum(CALM, np.log1p([noise, noise, 2 * noise]).ravel())
        self._seen = self._history.reshape(-1)[: len(network.ring)]
        hidden, pods = len(network.out) - 1, network.ring.shape[1]
        self._inner = np.r_[np.zeros(len(network.recurrent) - 1), 1].astype(np.float32)
        self._pods = np.zeros(pods, np.float32)
        self._mean, self._strongest = self._inner[: -hidden - 1].reshape(2, -1)
        self._by_pod, self._state = self._pods.reshape(MYO_CHANNELS, -1), self._inner[-hidden - 1 : -1]
        self._sums = np.zeros(4 * hidden, np.float32)
        self._gates = self._sums[: 2 * hidden]
        self._reset, self._update, self._from_input, self._from_state = self._sums.reshape(4, hidden)
        self._readout, self._zeros = self._inner[-hidden - 1 :], np.zeros(pods, np.float32)

    def follow(self, window: np.ndarray) -> float:
        """The log odds that a deliberate gesture is under way, or has only just ended."""
        if self._step == BLOCK:
            return self._take(window[-BLOCK:])
        self._waiting = np.vstack([self._waiting, window[-self._step :]])
        while len(self._waiting) >= BLOCK:
            self._odds, self._waiting = self._take(self._waiting[:BLOCK]), self._waiting[BLOCK:]
        return self._odds

    def _take(self, block: np.ndarray) -> float:
        """Arrays are reused, as this runs in every decision."""
        state, gates = self._state, self._gates
        self._next[:] = block_features(block)
        self._past[:] = _MOVE_ON.dot(self._history)
        np.maximum(self._seen.dot(self._network.ring), self._zeros, out=self._pods)
        _AVERAGING.dot(self._by_pod, out=self._mean)
        np.maximum.reduce(self._by_pod, out=self._strongest)
        self._inner.dot(self._network.recurrent, out=self._sums)
        # The logistic function of x is (1 + tanh(x / 2)) / 2, which cannot overflow.
        np.tanh(gates, out=gates)
        gates *= _HALF
        gates += _HALF
        candidate = np.tanh(self._from_input + self._reset * self._from_state)
        np.add(candidate, self._update * (state - candidate), out=state)
        return float(self._readout.dot(self._network.out))
