"""Both Shift keys together stop the actions, whichever program is in front. No program has another use for them."""

import threading
from collections.abc import Callable
from typing import Any

from pynput.keyboard import Key, Listener

from myolive.actions.backends.system import SYSTEM

_START_SECONDS = 2


def watch_stop_keys(stop: Callable[[], object]) -> None:
    """Calls `stop` from a thread of its own. Every other key is ignored, and so is a Shift that a program sent.

    X11 does not mark those. That is as well: it hides a real press of a key that myolive holds down.
    """
    shifts, down = (Key.shift, Key.shift_r), set()

    def pressed(key: Any, injected: bool) -> None:
        if key in shifts and not injected:
            down.add(key)
            if len(down) == len(shifts):
                stop()

    def released(key: Any, injected: bool) -> None:
        if key in shifts and not injected:
            down.clear()  # macOS reports only the last of two releases

    if SYSTEM == "darwin":
        from myolive.actions.backends.macos import ModifierListener

    listener = (ModifierListener if SYSTEM == "darwin" else Listener)(pressed, released)
    listener.start()
    # Its own wait has no limit, and never ends where listening is refused.
    waiter = threading.Thread(target=listener.wait, daemon=True)
    waiter.start()
    waiter.join(_START_SECONDS)
