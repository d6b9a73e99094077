"""Starting a back end's process, and sharing it between bands: a MIDI port can be opened only once."""

import json
import subprocess
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, Literal

from myolive.actions.orders import Held, Order
from myolive.children import start_options
from myolive.errors import DeviceError

Kind = Literal["desktop", "midi"]

_START_SECONDS, _END_SECONDS = 20, 2
_DIED = "The program that sends the actions has ended; switch them on again."


class Line:
    """One user's line to a back end. `ended` is told why, from another thread, if the back end stops."""

    def __init__(self, kind: Kind, port: str | None = None, ended: Callable[[str], object] = lambda why: None) -> None:
        self.ended = ended
        with _sharing:
            process = _running.get((kind, port))
            if process is None or process.ending is not None:
                process = _running[kind, port] = _Process(kind, port)
            process.lines.add(self)
        self._process, self.facts = process, process.facts

    def send(self, orders: Sequence[Order]) -> None:
        process = self._process
        with process.writing:
            if self in process.lines:
                process.write([order for order in orders if process.held.note(order, self)])

    def let_go(self) -> None:
        with self._process.writing:
            self._process.write(self._process.held.let_go(self))

    def close(self) -> None:
        process = self._process
        self.let_go()
        with _sharing:
            process.lines.discard(self)
            if not process.lines:
                process.close()


def midi_ports() -> list[str]:
    line = Line("midi")
    line.close()
    return line.facts["ports"]


class _Process:
    def __init__(self, kind: Kind, port: str | None) -> None:
        self.lines: set[Line] = set()
        self.held, self.writing = Held(), threading.RLock()
        self.ending: str | None = None
        self._kind, self._port = kind, port
        self._child = subprocess.Popen(
            **start_options("myolive.actions.backends.child"),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        watchdog = threading.Timer(_START_SECONDS, self._child.kill)
        watchdog.start()
        try:
            self.write([kind, port])
            self.facts = self._read() or {"ending": f"The {kind} does not answer; check it and try again."}
            if "ending" in self.facts:
                raise DeviceError(self.facts["ending"])
        except BaseException:
            with suppress(OSError), self._child:
                self._child.kill()
            raise
        finally:
            watchdog.cancel()
        threading.Thread(target=self._await_ending, name="myolive-actions-watch", daemon=True).start()

    def write(self, items: Sequence[object]) -> None:
        assert self._child.stdin
        if items:
            with suppress(OSError, ValueError):  # it has ended, which the watching thread reports
                self._child.stdin.write(f"{json.dumps(items)}\n".encode())
                self._child.stdin.flush()

    def close(self) -> None:
        assert self._child.stdin
        self.ending = self.ending or ""
        with suppress(OSError):
            self._child.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(_END_SECONDS)

    def _read(self) -> dict[str, Any]:
        assert self._child.stdout
        return json.loads(self._child.stdout.readline() or "{}")

    def _await_ending(self) -> None:
        assert self._child.stdout
        with self._child.stdout:
            farewell = self._read()
        if self.ending is None:
            self.ending = farewell.get("ending", _DIED)
            lines = list(self.lines)
            if not farewell:
                self._release_for_the_dead(lines)
            for line in lines:
                line.ended(self.ending)

    def _release_for_the_dead(self, lines: list[Line]) -> None:
        with self.writing, suppress(DeviceError):
            if orders := [order for line in lines for order in self.held.let_go(line)]:
                successor = _Process(self._kind, self._port)
                successor.write(orders)
                successor.close()


_sharing = threading.Lock()
_running: dict[tuple[Kind, str | None], _Process] = {}
