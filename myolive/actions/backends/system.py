"""Which system pynput drives, and how a process must present itself to that system."""

import ctypes
from contextlib import suppress

from pynput.keyboard import Controller

SYSTEM = Controller.__module__.rpartition("._")[2]  # win32, darwin or xorg
_PER_MONITOR_DPI_AWARE = 2


def prepare_process() -> None:
    if SYSTEM == "win32":
        # Or a scaled screen rounds each place of the pointer, and swallows small moves.
        with suppress(OSError, AttributeError):
            ctypes.windll.shcore.SetProcessDpiAwareness(_PER_MONITOR_DPI_AWARE)  # type: ignore[attr-defined]
    elif SYSTEM == "darwin":
        from AppKit import NSBundle

        with suppress(TypeError):  # outside a bundle there may be nothing to change
            NSBundle.mainBundle().infoDictionary()["LSBackgroundOnly"] = "1"  # no second icon in the Dock
