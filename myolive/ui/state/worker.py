"""Slow work, kept off the window's thread."""

import logging
import queue
import threading
from collections.abc import Callable
from typing import Any

from pyqtgraph.Qt import QtCore

from myolive.errors import OUT_OF_MEMORY, MyoliveError

_log = logging.getLogger(__name__)


def sentence(error: BaseException) -> str:
    """What to tell the user. An error that myolive did not raise on purpose is named as such."""
    _log.debug("The window reports an error.", exc_info=error)
    if isinstance(error, MyoliveError):
        return str(error)
    if isinstance(error, MemoryError):
        return OUT_OF_MEMORY
    return f"Something went wrong ({type(error).__name__}: {error}); please save a problem report from the ? menu."


class Worker(QtCore.QObject):
    """Runs jobs one after another, then hands each outcome to a callback on the window's thread.

    Its thread is a daemon, unlike an executor's, so that closing the window never waits for a huge file.
    """

    _finished = QtCore.Signal(object, object)

    def __init__(self, failed: Callable[[str], object]) -> None:
        super().__init__()
        self.pending = 0
        self._failed = failed
        self._closed = False
        self._jobs: queue.SimpleQueue[tuple[Callable[..., Any], ...] | None] = queue.SimpleQueue()
        self._finished.connect(self._deliver)
        self._thread = threading.Thread(target=self._work, name="myolive-window-worker", daemon=True)
        self._thread.start()

    def run(
        self,
        job: Callable[[], Any],
        done: Callable[..., object] = lambda result: None,
        failed: Callable[..., object] | None = None,
    ) -> None:
        self.pending += 1
        self._jobs.put((job, done, failed or self._failed))

    def close(self, patience: float = 0) -> None:
        """Drop the waiting jobs, and give the running one this many seconds to end."""
        self._closed = True
        self._jobs.put(None)
        self._thread.join(patience)

    def _work(self) -> None:
        while (entry := self._jobs.get()) and not self._closed:
            job, done, failed = entry
            try:
                outcome = done, job()
            except Exception as error:
                outcome = failed, sentence(error)
            if not self._closed:
                self._finished.emit(*outcome)

    @QtCore.Slot(object, object)
    def _deliver(self, callback: Callable[[Any], object], value: Any) -> None:
        self.pending -= 1
        if not self._closed:
            callback(value)
