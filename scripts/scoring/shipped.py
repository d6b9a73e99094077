"""The parts of myolive that are fitted to a population. A person must never be tested on parts fitted to them."""

from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from generate.starters import pool, train_wearings

import myolive
from myolive import Model


class Shipped(NamedTuple):
    """`starter` stands in for `load_model`. The others are keyword arguments for `train` and for `Recognizer`."""

    starter: Callable[[str], Model]
    training: dict[str, Any]
    recognizing: dict[str, Any]


def as_installed(data: Path, people: frozenset[str]) -> Shipped:
    """Nobody is left out, so this flatters the figures of anyone who is in the fit."""
    return Shipped(myolive.load_model, {}, {})


def fitted_without(data: Path, people: frozenset[str]) -> Shipped:
    def starter(name: str) -> Model:
        if name != "default":
            raise SystemExit(f"The starter {name} cannot be fitted without the test person; use --as-installed.")
        return pool([model for folder, model in _wearings(data).items() if folder.split("-")[0] not in people])

    return Shipped(starter, {}, {})


@lru_cache(1)
def _wearings(data: Path) -> dict[str, Model]:
    return train_wearings(data / "wrist")
