"""Following a free recording in the terminal, where keys label it and add markers."""

import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack

import click

from myolive.cli.terminal.keyboard import KeyReader, is_attended, keyboard, no_keys
from myolive.engine.live.bands import Bands, about
from myolive.engine.live.messages import Event
from myolive.engine.recorder import Recorders
from myolive.recording import REST, UNLABELLED

_TICK_SECONDS = 0.1
_LINE = 40


class RecordingView:
    """Make it before the sources start. The digits from 1 choose among `labels`."""

    def __init__(self, bands: Bands, recorders: Recorders, labels: Sequence[str]) -> None:
        self._bands, self._recorders = bands, recorders
        self._labels = {str(digit): label for digit, label in enumerate(labels, 1)} | {"0": REST, "-": UNLABELLED}
        self._events = {name: engine.subscribe(Event) for name, engine in bands.items()}
        self._awaited = set(bands)

    def follow(self) -> None:
        """Until the recording or every source has ended, or Q is pressed."""
        read_key: KeyReader = no_keys
        with ExitStack() as stack:
            while not self._recorders.finished and not self._bands.ended(0):
                self._tell_changes()
                # Not before every band is found, as the user may be asked which one to take.
                if read_key is no_keys and not self._awaited and _has_keyboard():
                    read_key = stack.enter_context(keyboard())
                    say(self._describe_keys())
                if (key := read_key(_TICK_SECONDS).lower()) == "q":
                    return
                self._take(key)
                if self._awaited != set(self._bands):
                    say(self._progress(), passing=True)

    def _tell_changes(self) -> None:
        for name, events in self._events.items():
            for event in events.drain():
                assert isinstance(event, Event) and event.status
                failed = event.status.state == "failed"
                # The failure of a lone band is raised, and said once.
                if event.message and not (failed and len(self._bands) == 1):
                    say(about(name, event.message))
                if name in self._awaited and (stream := event.status.format):
                    say(about(name, f"Recording the {stream.name} to {self._recorders[name].path}; Ctrl-C stops."))
                if failed or event.status.format:
                    self._awaited.discard(name)

    def _take(self, key: str) -> None:
        if key in self._labels:
            self._recorders.set_label(self._labels[key])
            say(f"{self._recorders.seconds:.1f} s: {self._labels[key] or 'no label'}")
        elif key in (" ", "m"):
            say(f"{self._recorders.seconds:.1f} s: marker {self._recorders.mark()}")

    def _describe_keys(self) -> str:
        labels = ", ".join(f"{key} {label or 'no label'}" for key, label in self._labels.items())
        return f"Keys: {labels}. Space adds a marker, and Q stops."

    def _progress(self) -> str:
        lost = sum(engine.meter.lost for engine in self._bands.values())
        return f"{self._recorders.seconds:.1f} s, {lost} frames lost"


def _has_keyboard() -> bool:
    """A job in the background would be suspended if it touched the terminal."""
    if not is_attended():
        return False
    if sys.platform == "win32":
        return True
    try:
        return os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    except OSError:  # not this process's controlling terminal, so job control does not apply
        return True


def say(text: str, passing: bool = False) -> None:
    """On a terminal, each line replaces a passing one."""
    if sys.stderr.isatty():
        click.echo(f"{text:<{_LINE}}" + ("\r" if passing else "\n"), nl=False, err=True)
    elif not passing:
        click.echo(text, err=True)
