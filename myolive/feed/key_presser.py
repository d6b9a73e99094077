"""The child process that presses keys, so that they come up even if myolive is killed outright.

Its first line of input lists every key that may be asked for; it answers with one line, empty or an error.
Each later line lists the keys that are to be down. The end of input releases them. All lines are JSON.
"""

import difflib
import json
import signal
import sys
import time
from typing import Any

# A program that polls the keyboard once a frame would miss a shorter tap.
_SHORTEST_PRESS_SECONDS = 0.02


def main() -> None:
    # A signal sent to every process of a service must not come between a press and its release.
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    answer, sys.stdout = sys.stdout, sys.stderr  # Xlib prints warnings
    try:
        controller, keys = _open_keyboard(json.loads(sys.stdin.readline()))
    except LookupError as error:
        print(json.dumps(str(error)), file=answer, flush=True)
        return
    print(json.dumps(""), file=answer, flush=True)
    down: list[Any] = []
    try:
        for line in sys.stdin:
            while down:
                controller.release(down.pop())
            for name in json.loads(line):
                down.append(keys[name])
                controller.press(keys[name])
            if down:
                time.sleep(_SHORTEST_PRESS_SECONDS)
    finally:
        while down:
            controller.release(down.pop())


def _open_keyboard(names: list[str]) -> tuple[Any, dict[str, Any]]:
    try:
        from pynput.keyboard import Controller, Key, KeyCode

        controller = Controller()
    except ModuleNotFoundError:
        raise LookupError("--keys needs pynput; run: pip install pynput") from None
    except Exception:  # each platform's back end has errors of its own
        raise LookupError("There is no desktop to press keys on; use --keys in one (X11 on Linux).") from None
    keys = {}
    for name in names:
        if name in Key.__members__:
            keys[name] = Key[name]
        elif len(name) == 1:
            # On X11 pynput sends a character as a synthetic event, which many programs ignore, but a key as a key.
            _, shifted = getattr(controller, "keyboard_mapping", {}).get(ord(name), (None, True))
            keys[name] = KeyCode.from_char(name) if shifted or ord(name) > 255 else KeyCode.from_vk(ord(name))
        else:
            likely = difflib.get_close_matches(name, Key.__members__, 3, 0.5) or ["right", "media_play_pause"]
            raise LookupError(f"There is no key named {name[:40]!r}; use one character or {' or '.join(likely)}.")
    return controller, keys


if __name__ == "__main__":
    main()
