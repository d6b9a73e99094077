"""Single key presses from the terminal, without waiting for Enter."""

import os
import select
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Waits up to so many seconds for a key, and gives "" if none came.
KeyReader = Callable[[float], str]


def no_keys(seconds: float) -> str:
    time.sleep(seconds)
    return ""


if sys.platform == "win32":
    import ctypes
    import msvcrt

    def is_attended() -> bool:
        """Whether someone can type. Windows calls NUL a terminal too, but only a console has a mode."""
        if not (sys.stdin and sys.stdin.isatty()):  # noqa: TID251
            return False
        handle = ctypes.c_void_p(msvcrt.get_osfhandle(sys.stdin.fileno()))
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong())))

    @contextmanager
    def keyboard() -> Iterator[KeyReader]:
        def read(seconds: float) -> str:
            if not msvcrt.kbhit():
                return no_keys(seconds)
            key = msvcrt.getwch()
            if key in "\0\xe0":  # an arrow or function key, which comes in two parts
                msvcrt.getwch()
            return key.replace("\r", "\n")

        yield read

else:
    import termios
    import tty

    def is_attended() -> bool:
        return bool(sys.stdin and sys.stdin.isatty())  # noqa: TID251

    @contextmanager
    def keyboard() -> Iterator[KeyReader]:
        terminal = sys.stdin.fileno()

        def read(seconds: float) -> str:
            if not select.select([terminal], [], [], seconds)[0]:
                return ""
            keys = os.read(terminal, 32).decode(errors="replace").replace("\r", "\n")
            if not keys:
                raise KeyboardInterrupt  # the terminal has gone
            return keys[0]  # an arrow key's letters follow an escape, and are dropped with the rest

        before = termios.tcgetattr(terminal)
        try:
            tty.setcbreak(terminal)
            yield read
        finally:
            termios.tcsetattr(terminal, termios.TCSAFLUSH, before)
