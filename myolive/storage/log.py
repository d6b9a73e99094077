"""The log in the data folder. It holds what myolive says, and the details that it spares the user.

Nothing that is logged may hold signal, a key that an action pressed, or a feed's token.
"""

import atexit
import logging
import queue
import threading
from contextlib import suppress
from logging.handlers import QueueHandler, RotatingFileHandler
from pathlib import Path

from myolive.storage.folders import data_folder

MOST_BYTES, OLDER_FILES = 500_000, 3
_MOST_LETTERS, _MOST_WAITING = 20_000, 2000
_FLUSH_SECONDS = 0.5
_DETAILED = "%(asctime)s %(process)d %(levelname)s %(name)s: %(message)s"


def log_path() -> Path:
    return data_folder() / "logs" / "myolive.log"


def read_log() -> str:
    """All that is kept, oldest first."""
    flush_log()
    texts = []
    for suffix in (*(f".{age}" for age in range(OLDER_FILES, 0, -1)), ""):
        with suppress(OSError), Path(f"{log_path()}{suffix}").open("rb") as file:
            texts.append(file.read(2 * MOST_BYTES).decode(errors="replace"))
    return "".join(texts)


def start_log() -> None:
    """For a program, not for a library: sentences go to standard error, and everything to the file."""
    _console.setLevel(logging.INFO)
    _console.setFormatter(_Sentence())
    for handler in (_console, _to_file):
        logging.getLogger().addHandler(handler)
    logging.getLogger("myolive").setLevel(logging.DEBUG)
    threading.excepthook = lambda failure: logging.getLogger("myolive").error(
        "%s", unexpected(failure.exc_value), exc_info=failure.exc_value
    )
    atexit.register(flush_log)


def print_log() -> None:
    """Standard error gets all that the file does."""
    _console.setLevel(logging.DEBUG)
    _console.setFormatter(logging.Formatter(_DETAILED))


def flush_log() -> None:
    _to_file.flush()


def unexpected(error: BaseException | None) -> str:
    """What to tell the user of an error that myolive did not raise on purpose."""
    cause = " ".join(f"{type(error).__name__}: {error}".split())[:200]
    return f"Something went wrong ({cause}); 'myolive doctor --report FILE.zip' saves the details for a bug report."


class _Sentence(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return record.getMessage()


class _File(RotatingFileHandler):
    """Open only while it writes, so that several programs can share it and any of them can rotate it."""

    def __init__(self) -> None:
        super().__init__(log_path(), maxBytes=MOST_BYTES, backupCount=OLDER_FILES, encoding="utf-8", delay=True)

    def handleError(self, record: logging.LogRecord) -> None:
        """A log that cannot be written is no reason to trouble the user."""


class _ToFile(QueueHandler):
    """A thread of its own writes, so that a slow disk never holds up recognition."""

    def __init__(self) -> None:
        self._waiting: queue.Queue[logging.LogRecord | threading.Event] = queue.Queue(_MOST_WAITING)
        super().__init__(self._waiting)
        self.setFormatter(logging.Formatter(_DETAILED))
        self._writer: threading.Thread | None = None

    def enqueue(self, record: logging.LogRecord) -> None:
        if not self._writer:
            self._writer = threading.Thread(target=self._write, name="myolive-log", daemon=True)
            self._writer.start()
        record.msg = record.msg[:_MOST_LETTERS].encode(errors="backslashreplace").decode()
        with suppress(queue.Full):
            self._waiting.put_nowait(record)

    def flush(self) -> None:
        if self._writer:
            with suppress(queue.Full):
                self._waiting.put_nowait(written := threading.Event())
                written.wait(_FLUSH_SECONDS)

    def _write(self) -> None:
        while True:
            if isinstance(entry := self._waiting.get(), threading.Event):
                entry.set()
                continue
            with suppress(OSError):
                log_path().parent.mkdir(parents=True, exist_ok=True)
                (file := _File()).emit(entry)
                file.close()


_console, _to_file = logging.StreamHandler(), _ToFile()
