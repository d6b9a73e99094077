"""Asking in the terminal which armband to use."""

import os
import queue
import sys
import threading
from contextlib import suppress

import click

from myolive.acquisition.myo.discovery import SeveralBands
from myolive.acquisition.myo.radio import TICK_SECONDS, Band
from myolive.cli.terminal.keyboard import is_attended


def ask_for_band(bands: list[Band], stop: threading.Event, name: str = "") -> Band | None:
    """A `choose` for `make_source`; `name` is the source's, if it is one of several. It writes to stderr only."""
    if not is_attended():
        raise SeveralBands(bands)
    numbered = {str(number): band for number, band in enumerate(bands, 1)}
    for number, band in numbered.items():
        click.echo(f"  {number}  {band}" + (f", {band.rssi} dBm" if band.rssi else ""), err=True)
    which = f"the armband to call {name!r}" if name else "your armband"
    while True:
        click.echo(f"Type the number of {which}, or Enter for none: ", err=True, nl=False)
        answer = _read_line(stop)
        if not answer or answer in numbered:
            return numbered.get(answer)


def _read_line(stop: threading.Event) -> str:
    lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    # Not input(): a thread left waiting in that holds a lock that Python needs in order to exit.
    threading.Thread(target=lambda: lines.put(os.read(sys.stdin.fileno(), 1024)), daemon=True).start()
    while not stop.is_set():
        with suppress(queue.Empty):
            return lines.get(timeout=TICK_SECONDS).decode(errors="replace").strip()
    return ""
