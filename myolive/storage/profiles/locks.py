"""Taking turns to write, between the threads of this process and with other processes."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from myolive.errors import InputError
from myolive.storage.folders import data_folder

if TYPE_CHECKING:
    from filelock import BaseFileLock

# Longer than retraining a large profile takes. The system frees the lock of a process that dies.
_PATIENCE_SECONDS = 120
_locks: dict[Path, "BaseFileLock"] = {}


@contextmanager
def locked(name: str) -> Iterator[None]:
    """A thread may take a lock that it holds again."""
    from filelock import FileLock, Timeout  # it loads asyncio, which reading a profile does not need

    path = data_folder() / "locks" / f"{name}.lock"
    lock = _locks.setdefault(path, FileLock(path))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire(_PATIENCE_SECONDS)
    except Timeout:
        raise InputError("Another myolive is still changing the profile; let it finish, and try again.") from None
    except OSError as error:
        raise InputError(
            f"Cannot write in {data_folder()} ({error.strerror}); "
            "check its permissions and free space, or set MYOLIVE_HOME to another folder."
        ) from None
    try:
        yield
    finally:
        lock.release()
