"""Both Shift keys together stop the actions, whichever program is in front. No program has another use for them."""

import threading
from collections.abc import Callable
from typing import Any

from pynput.keyboard import Key, Listener

_START_SECONDS = 2


def watch_stop_keys(stop: Callable[[], object]) -> None:
    """Calls `stop` from a thread of its own. Every other key is ignored."""
    shifts, down = (Key.shift, Key.shift_r), set()

    def pressed(key: Any) -> None:
        if key in shifts:
            down.add(key)
            if len(down) == len(shifts):
                stop()

    def released(key: Any) -> None:
        if key in shifts:
            down.clear()  # macOS reports only the last of two releases

    listener = Listener(pressed, released)
    listener.start()
    # Its own wait has no limit, and never ends where listening is refused.
    waiter = threading.Thread(target=listener.wait, daemon=True)
    waiter.start()
    waiter.join(_START_SECONDS)
