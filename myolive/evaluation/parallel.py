"""Running independent jobs on several cores."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from typing import TypeVar

from joblib import effective_n_jobs
from rich.console import Console
from rich.markup import escape
from rich.progress import track

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_PROCESSES = 61  # Windows can wait for no more


@dataclass(frozen=True)
class Runner:
    """jobs: processes, -1 for one a core. seed: for whatever is random. progress: show a bar on a terminal's stderr."""

    jobs: int = 1
    seed: int = 0
    progress: bool = False

    def map(self, function: Callable[[Item], Result], items: Iterable[Item], description: str) -> list[Result]:
        """The results in the order of `items`, however many processes share the work."""
        jobs = list(items)
        processes = min(effective_n_jobs(self.jobs), len(jobs), _MOST_PROCESSES)
        console = Console(stderr=True)
        hidden = not (self.progress and console.is_terminal)
        with ExitStack() as stack:
            results: Iterable[Result] = map(function, jobs)
            if processes > 1:
                # Not joblib's processes, which cannot start from the packaged app.
                pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _end_with_the_parent)
                stack.callback(pool.shutdown, cancel_futures=True)
                results = pool.map(function, jobs)
            return list(track(results, escape(description), len(jobs), console=console, transient=True, disable=hidden))


def _end_with_the_parent() -> None:
    """Without a traceback at Ctrl-C, and even if the parent is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()
