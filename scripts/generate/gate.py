"""Train the gate that tells deliberate gestures from everyday activity. It needs the `train` extra.

    cd scripts && python -m generate.gate DATA

docs/benchmarks.md says what DATA holds. The result is seeded, though another processor may round differently.
"""

import argparse
from collections.abc import Collection
from pathlib import Path

import numpy as np
import torch
from generate.gate_streams import SOURCES, UNSCORED, Streams
from generate.population import CREDITS
from torch import nn
from torch.optim.lr_scheduler import OneCycleLR

from myolive.archive import write_archive
from myolive.recognition.gate.features import KINDS
from myolive.recognition.gate.network import BASELINE_RATE, CALM, FORMAT_VERSION, WEIGHTS, Network
from myolive.recording import MYO_CHANNELS as PODS

WIDTH, HIDDEN = 32, 48
STREAMS, BATCH, UPDATES = 30_000, 64, 4000
_RATE, _DECAY, _DROPOUT = 0.01, 0.05, 0.1
# Log powers lie about here, and are scaled to a spread of about 1.
_MEAN, _SCALE = np.repeat([3.5, 3.5, 4.2], PODS), 0.6


def _ring_basis() -> torch.Tensor:
    """(distance, pod, pod): the mean over the pods that lie this far round the ring from each."""
    apart = np.abs((np.arange(PODS)[:, None] - np.arange(PODS) + PODS // 2) % PODS - PODS // 2)
    basis = apart == np.arange(PODS // 2 + 1)[:, None, None]
    return torch.tensor(basis / basis.sum(1, keepdims=True), dtype=torch.float32)


class Trainable(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.basis = _ring_basis()
        self.kernel = nn.Parameter(0.12 * torch.randn(3, KINDS, PODS // 2 + 1, WIDTH))
        self.bias = nn.Parameter(torch.zeros(WIDTH))
        self.recurrent = nn.GRU(2 * WIDTH, HIDDEN, batch_first=True)
        self.out = nn.Linear(HIDDEN, 1)

    def ring(self) -> torch.Tensor:
        return torch.einsum("tkdw,dfp->tkfpw", self.kernel, self.basis).reshape(-1, PODS * WIDTH)

    def forward(self, seen: torch.Tensor) -> torch.Tensor:
        pods = torch.relu((seen @ self.ring()).unflatten(-1, (PODS, WIDTH)) + self.bias)
        pooled = nn.functional.dropout(torch.cat([pods.mean(2), pods.max(2).values], -1), _DROPOUT)
        return self.out(self.recurrent(pooled)[0])[..., 0]

    @torch.no_grad()
    def exported(self) -> Network:
        """The same function as three matrices, with the scaling and the biases folded in."""
        ring = self.ring().numpy() * _SCALE
        ring = np.vstack([ring, np.tile(self.bias.numpy(), PODS) - np.tile(_MEAN, 3) @ ring])
        by_input, by_state, input_bias, state_bias = (part.numpy().T for part in self.recurrent.parameters())
        from_input = np.vstack([by_input, np.zeros_like(by_state), input_bias])
        from_state = np.vstack([np.zeros_like(by_input), by_state, state_bias])
        gates = (from_input + from_state)[:, : 2 * HIDDEN] / 2
        recurrent = np.hstack([gates, from_input[:, 2 * HIDDEN :], from_state[:, 2 * HIDDEN :]])
        out = np.r_[self.out.weight[0].numpy(), self.out.bias.numpy()]
        return Network(*(np.ascontiguousarray(array, np.float32) for array in (ring, recurrent, out)))


def with_history(features: np.ndarray) -> np.ndarray:
    """(streams, steps, features) -> each step beside the one before it and the running baseline, all scaled."""
    features = np.concatenate([np.broadcast_to(CALM, features[:, :1].shape), features], 1)
    features = (features - _MEAN.astype(np.float32)) * _SCALE
    baseline = features.copy()
    for step in range(1, features.shape[1]):
        baseline[:, step] = baseline[:, step - 1] + BASELINE_RATE * (features[:, step] - baseline[:, step - 1])
    return np.concatenate([features[:, 1:], features[:, :-1], baseline[:, 1:]], -1)


def varied(features: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Each stream as if from another arm, or the network would know the few that it has seen by their texture."""
    level, tilt = random.normal(size=(2, len(features), 1, PODS)) + random.normal(size=(2, len(features), 1, 1))
    return features + np.concatenate([0.3 * level, 0.3 * level, 0.3 * level + 0.16 * tilt], -1).astype(np.float32)


def train_gate(data: Path, path: Path, without: Collection[str] = ()) -> None:
    torch.manual_seed(0)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    random = np.random.default_rng(0)
    streams = Streams(data, without, random)
    features, marks = map(np.stack, zip(*(streams.draw() for _ in range(STREAMS)), strict=True))
    network = Trainable()
    # Muon learns faster than Adam, but only whole matrices.
    others = dict(network.named_parameters())
    matrices = [others.pop(f"recurrent.weight_{side}_l0") for side in ("ih", "hh")]
    optimizers = (
        torch.optim.AdamW(others.values(), weight_decay=_DECAY),
        torch.optim.Muon(matrices, weight_decay=_DECAY, adjust_lr_fn="match_rms_adamw"),
    )
    schedules = [OneCycleLR(each, _RATE, UPDATES, pct_start=0.1, cycle_momentum=False) for each in optimizers]
    for _ in range(UPDATES):
        batch = random.integers(STREAMS, size=BATCH)
        wanted = torch.from_numpy(marks[batch]).float()
        odds = network(torch.from_numpy(with_history(varied(features[batch], random))))
        loss = nn.functional.binary_cross_entropy_with_logits(odds, wanted.clamp(min=0), (wanted != UNSCORED).float())
        network.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 1)
        for optimizer, schedule in zip(optimizers, schedules, strict=True):
            optimizer.step()
            schedule.step()
    header = {"fitted_to": [CREDITS[source] for source in SOURCES]}
    write_archive(path, "gate", FORMAT_VERSION, header, network.exported()._asdict())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("-o", "--output", type=Path, default=WEIGHTS)
    arguments = parser.parse_args()
    train_gate(arguments.data, arguments.output)
    print(f"Wrote {arguments.output} ({arguments.output.stat().st_size // 1000} kB).")


if __name__ == "__main__":
    main()
