"""Saying how far a long read has got. It goes to the log, so a program that has not asked for it hears nothing."""

import logging
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Self

QUIET_SECONDS = 3.0
log = logging.getLogger(__name__)


class Progress:
    """Speaks from a thread of its own, so that no reader has to. `count` is the number of files to be read."""

    def __init__(self, count: int) -> None:
        self._count, self._begun = count, 0
        self._current: tuple[Path, BinaryIO, int] | None = None
        self._done = threading.Event()

    def follow(self, path: Path, file: BinaryIO, size: int) -> None:
        self._begun, self._current = self._begun + 1, (path, file, size)

    def __enter__(self) -> Self:
        threading.Thread(target=self._speak, name="myolive-progress", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()

    def _speak(self) -> None:
        began = time.monotonic()
        while not self._done.wait(max(QUIET_SECONDS, (time.monotonic() - began) / 4)):
            if self._current:
                path, file, size = self._current
                reached = size
                with suppress(ValueError):  # it has been closed
                    reached = file.tell()
                which = f", file {self._begun:,} of {self._count:,}" if self._count > 1 else ""
                stage = f"{reached / size:.0%}" if reached < size else "working out what it holds"
                log.info("Reading %s%s: %s, after %.0f s.", path, which, stage, time.monotonic() - began)
