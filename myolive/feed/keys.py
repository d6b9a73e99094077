"""Gestures as key presses."""

import json
import os
import subprocess
import sys
import threading
from contextlib import suppress

from myolive.engine.core import Engine
from myolive.errors import InputError
from myolive.feed import key_presser
from myolive.feed.bindings import Binder, fold, read_bindings
from myolive.feed.events import Event
from myolive.feed.transport import Reader, Transport, log

_START_SECONDS = 20


class KeyFeed(Transport):
    def __init__(self, engine: Engine, path: str) -> None:
        self._bindings = read_bindings(path)
        self._binder = Binder(self._bindings)
        self._gestures: tuple[str, ...] = ()
        self._presser = subprocess.Popen(
            [sys.executable, "-P", key_presser.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        try:
            self._await_presser()
        except BaseException:
            self._presser.kill()
            self.release()
            raise
        if os.environ.get("WAYLAND_DISPLAY"):
            log.warning("Under Wayland, keys reach only programs that run through XWayland.")
        self.description = f"Keys from {path}" + (f", armed by {self._bindings.arm!r}" if self._bindings.arm else "")
        self._check_names(engine.status.gestures)
        self.start(Reader(engine))

    def run(self) -> None:
        try:
            super().run()
        except OSError:
            log.warning("Keys can no longer be pressed; check the desktop and turn them on again.")

    def send(self, event: Event) -> None:
        self._check_names(self.reader.translator.status.gestures)
        for action in self._binder.actions(event):
            if action.type in ("press", "release"):
                self._order(action.keys)
                continue
            log.info("Keys are %s.", action.type)
            # A time-out is noticed only at the next event, where a buzz would mislead.
            if fold(event.gesture or "") == self._bindings.arm and event.type == "start":
                self.reader.engine.vibrate(1 if action.type == "armed" else 2)

    def release(self) -> None:
        with suppress(OSError), self._presser:
            pass  # leaving closes its input and waits for it

    def _await_presser(self) -> None:
        assert self._presser.stdout
        watchdog = threading.Timer(_START_SECONDS, self._presser.kill)
        watchdog.start()
        try:
            self._order(tuple(key for binding in self._bindings.gestures.values() for key in binding.keys))
            problem = json.loads(self._presser.stdout.readline())
        except (OSError, ValueError):
            problem = "The desktop does not accept key presses; check that pynput works in it."
        finally:
            watchdog.cancel()
        if problem:
            raise InputError(problem)

    def _order(self, keys: tuple[str, ...]) -> None:
        assert self._presser.stdin
        self._presser.stdin.write(f"{json.dumps(keys)}\n".encode())
        self._presser.stdin.flush()

    def _check_names(self, gestures: tuple[str, ...]) -> None:
        if gestures and gestures != self._gestures:
            self._gestures = gestures
            named = {*self._bindings.gestures, *filter(None, [self._bindings.arm])}
            for name in sorted(named - set(map(fold, gestures))):
                log.warning("The bindings name %r, but the model has only %s.", name, ", ".join(gestures))
