"""Fit the start rule: when a gesture that the decoder favours may start, and how likely it then is to be right.

    cd scripts && python -m generate.start_rule DATA

It needs the `train` extra and the left-out fits of generate/left_out.py, so that it learns how the gate and the
starters behave on people they have not seen. The benchmark tasks are played to a decoder that never starts anything.
The rule is then fitted to stop each of those sequences where that pays best: on the right gesture, and soon.
"""

import argparse
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np
from generate.episodes import PLAYED, Episode, Run, gather
from generate.warning import fit_warning

from myolive.archive import write_archive
from myolive.recognition.decoding.starting import FILE, FORMAT_VERSION, ORDERED, Case, StartRule

INSTALLED = Path(__file__).parents[2] / "models" / FILE
# A clean event gains 1. These are the costs of any other start, by what was going on.
COSTS = {"taught": 0.15, "untaught": 1, "again": 2.5, "work": 1}
# The cost of a false start an hour, and of each second's delay.
FALSE_AN_HOUR, A_SECOND = 0.004, 0.12
# The dial, at each quarter: the gestures that are missed, as a multiple of those at its middle.
DIAL = (0.3, 0.55, 1, 1.7, 3)
# A brief gesture is over before anyone looks for its effect, so this share of its delay is free.
WAITED_OUT = 0.85
# There are few people, and the network could learn to know them. So each sign is blurred by this share of its spread,
# and twice as much if it hardly changes within a person.
JITTER, PERSONAL = 0.25, ("doubt", "usual", "distinct", "eased")
CELLS, UPDATES, DECAY = 16, 2000, 3e-5


def weighed(runs: Sequence[Run], usual: bool) -> list[Episode]:
    """Every episode as it was, and as it would be with the gate off."""
    people, episodes = Counter(run.task for run in runs), []
    gate = [Case._fields.index(name) for name in ("deliberate", "peak", "calm", "eased", "gated")]
    for run in runs:
        # Other models have few runs, so their rule also learns a little from the usual ones.
        share = PLAYED[run.task] / people[run.task] * (1 if run.usual == usual else 0 if usual else 0.1)
        for episode in run.episodes if share else ():
            at_work, cases = episode.kind == "work", episode.cases.copy()
            weight = episode.weight * share * (FALSE_AN_HOUR if at_work else 1)
            cases[:, gate] = 0, 0, 1, 0, 0
            # Whoever switches the gate off wants their gestures more than they mind accidents.
            ungated = episode._replace(cases=cases, weight=weight * (0.02 if at_work else 0.2))
            episodes += [episode._replace(weight=weight), ungated]
    return episodes


def dial_for(rule: StartRule, episodes: Sequence[Episode]) -> np.ndarray:
    asked = [episode for episode in episodes if episode.right.any()]
    best = np.array([rule(episode.cases[episode.right])[:, 0].max() for episode in asked])
    missed = np.cumsum([asked[at].weight for at in best.argsort()])
    return np.interp(np.interp(0, np.sort(best), missed) * np.array(DIAL), missed, np.sort(best))


def fitted(episodes: Sequence[Episode], warning: np.ndarray) -> StartRule:
    import torch

    torch.manual_seed(0)
    torch.set_num_threads(1)
    random = np.random.default_rng(0)
    every = np.vstack([episode.cases for episode in episodes])
    mean, spread = every.mean(0), every.std(0)
    # Later cases of a long episode repeat the earlier ones, so only every few of them are kept.
    steps = np.r_[0:22, 22:62:4]
    cases, right, late, real = (
        np.zeros((len(episodes), len(steps), len(mean)), np.float32),
        *np.zeros((3, len(episodes), len(steps)), np.float32),
    )
    for at, episode in enumerate(episodes):
        count = len(rows := steps[steps < len(episode.cases)])
        cases[at, :count] = (episode.cases[rows] - mean) / spread
        right[at, :count], real[at, :count] = episode.right[rows], 1
        late[at, :count] = episode.late[rows] * (1 - WAITED_OUT * episode.cases[:, Case._fields.index("stroke")].mean())
    weight, cost = np.array([(episode.weight, COSTS[episode.kind]) for episode in episodes], np.float32).T
    x, right, late, real, cost = map(torch.from_numpy, (cases, right, late, real, cost))

    jitter = torch.tensor([JITTER * (1 + (name in PERSONAL)) for name in Case._fields])
    hidden, out = (torch.nn.Parameter(0.3 * torch.randn(shape)) for shape in ((len(mean) + 1, CELLS), (CELLS + 1, 2)))
    optimizer = torch.optim.Adam([hidden, out], 0.03)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimizer, UPDATES)
    for _ in range(UPDATES):
        batch = random.choice(len(episodes), 1024, p=weight.astype(float) / weight.astype(float).sum())
        seen = x[batch] + jitter * torch.randn(len(batch), 1, len(mean))
        score, odds = (torch.tanh(seen @ hidden[:-1] + hidden[-1]) @ out[:-1] + out[-1]).unbind(-1)
        waiting = torch.nn.functional.logsigmoid(-score) * real[batch]
        stops = torch.exp(waiting.cumsum(1) - waiting) * torch.sigmoid(score) * real[batch]
        gains = right[batch] * (1 - A_SECOND * late[batch]) - (1 - right[batch]) * cost[batch, None]
        surprise = torch.nn.functional.binary_cross_entropy_with_logits(odds, right[batch], reduction="none")
        # Confidence matters most where starts happen, but the reasons for holding one back need it elsewhere too.
        counted = stops.detach() + 0.02 * real[batch]
        loss = (0.2 * counted * surprise - stops * gains).sum(1).mean()
        optimizer.zero_grad()
        (loss + DECAY * (hidden[:-1].square().sum() + 0.3 * out[:-1].square().sum())).backward()
        optimizer.step()
        schedule.step()
        with torch.no_grad():  # better evidence must never count against a start
            hidden[:ORDERED].clamp_(min=0)
            out[:-1].clamp_(min=0)
    scaled = hidden.detach().numpy().astype(float)
    scaled[:-1] /= spread[:, None]
    scaled[-1] -= mean @ scaled[:-1]
    rule = StartRule(scaled, out.detach().numpy().astype(float), np.zeros(1), warning)
    return rule._replace(dial=dial_for(rule, episodes))


def fit_rule(everyone: Sequence[Run], path: Path, without: Collection[str] = ()) -> None:
    runs = [run for run in everyone if run.people.isdisjoint(without)]
    warning = fit_warning(runs)
    rules = [fitted(weighed(runs, usual), warning) for usual in (False, True)]
    arrays = dict(zip(StartRule._fields, map(np.array, zip(*rules, strict=True)), strict=True))
    write_archive(path, "start rule", FORMAT_VERSION, {"signs": Case._fields}, arrays)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("-o", "--output", type=Path, default=INSTALLED)
    arguments = parser.parse_args()
    fit_rule(gather(arguments.data), arguments.output)


if __name__ == "__main__":
    main()
