"""The process that a back end runs in, so that all comes up again even if myolive is killed outright.

All lines are JSON. The first line of input is [back end, port], and each later one a list of orders. The first line
of output holds the back end's facts, or an "ending" that says why it cannot start. A later "ending" says why it has
stopped. At the end of its input, and at any ending, it lets go of everything.
"""

import json
import os
import signal
import sys
import threading
from contextlib import suppress
from typing import NoReturn

from myolive.actions.backends.desktop import Desktop
from myolive.actions.backends.midi import Midi
from myolive.actions.orders import Held, Order
from myolive.errors import DeviceError

STOPPED = "You pressed both Shift keys, so the actions have stopped."


class _Child:
    def __init__(self) -> None:
        # Libraries print warnings, some of them from C.
        self._answers = os.fdopen(os.dup(1), "w")
        os.dup2(2, 1)
        self._held, self._working = Held(), threading.Lock()
        self._backend: Desktop | Midi | None = None

    def serve(self) -> NoReturn:
        try:
            kind, port = json.loads(sys.stdin.readline())
            self._backend = backend = Midi(port) if kind == "midi" else Desktop(lambda: self._end(STOPPED))
            self._say(**backend.facts)
            for line in sys.stdin:
                for kind, target, value in json.loads(line):
                    order = Order(kind, tuple(target) if isinstance(target, list) else target, value)
                    with self._working:
                        self._held.note(order)
                        backend.carry_out(order)
        except DeviceError as error:
            self._end(str(error))
        except Exception as error:
            self._end(f"The actions can no longer be sent ({error!r}); switch them on again.")
        self._end("")

    def _end(self, why: str) -> NoReturn:
        self._working.acquire()
        try:
            if self._backend:
                for order in self._held.let_go():
                    with suppress(Exception):
                        self._backend.carry_out(order)
            self._say(ending=why)
            if self._backend:
                self._backend.close()
        finally:
            os._exit(0)  # from any thread, and whatever a library's threads are doing

    def _say(self, **fields: object) -> None:
        with suppress(OSError):
            print(json.dumps(fields), file=self._answers, flush=True)


if __name__ == "__main__":
    # A signal sent to every process of a service must not come between a press and its release.
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    _Child().serve()
