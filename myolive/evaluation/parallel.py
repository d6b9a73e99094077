"""Running independent jobs on several cores."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from joblib import Parallel, delayed
from rich.console import Console
from rich.markup import escape
from rich.progress import track

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Runner:
    """jobs: processes, -1 for one a core. seed: for whatever is random. progress: show a bar on a terminal's stderr."""

    jobs: int = 1
    seed: int = 0
    progress: bool = False

    def map(self, function: Callable[[Item], Result], items: Iterable[Item], description: str) -> list[Result]:
        """The results in the order of `items`, however many processes share the work."""
        calls = [delayed(function)(item) for item in items]
        results = Parallel(self.jobs if len(calls) > 1 else 1, return_as="generator")(calls)
        console = Console(stderr=True)
        hidden = not (self.progress and console.is_terminal)
        return list(track(results, escape(description), len(calls), console=console, transient=True, disable=hidden))
