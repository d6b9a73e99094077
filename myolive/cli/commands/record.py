"""myolive record"""

import math
import sys
import time
from typing import TYPE_CHECKING

import click

from myolive.cli.options.common import source_options

if TYPE_CHECKING:
    from myolive.engine.core import Engine
    from myolive.engine.recorder import Recorder
    from myolive.engine.subscription import Subscription


def _check_duration(context: click.Context, parameter: click.Parameter, seconds: float | None) -> float | None:
    if seconds is not None and not (seconds > 0 and math.isfinite(seconds)):
        raise click.BadParameter(f"{seconds:g} is not a positive number of seconds")
    return seconds


@click.command()
@click.argument("file", required=False)
@click.option("-o", "--output", metavar="FILE", help="The same as FILE. Default: myo-DATE-TIME.csv, here.")
@source_options
@click.option(
    "--duration",
    "--seconds",
    type=float,
    callback=_check_duration,
    metavar="SECONDS",
    help="Stop after this much signal. Default: at Ctrl-C.",
)
@click.option("--label", default="", metavar="NAME", help="A gesture's name, or 'rest', for every frame.")
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
def record(
    file: str | None,
    output: str | None,
    source: str | None,
    speed: float,
    loop: bool,
    duration: float | None,
    label: str,
    force: bool,
) -> None:
    """Save EMG and IMU readings to a CSV file as they arrive."""
    import os
    from contextlib import suppress

    from myolive.acquisition.replay import ReplaySource
    from myolive.cli.terminal.band_choice import ask_for_band
    from myolive.engine.core import Engine
    from myolive.engine.messages import Event
    from myolive.engine.recorder import Recorder
    from myolive.engine.sources import make_source
    from myolive.errors import InputError

    if file and output:
        raise click.UsageError("Name the file once, either as FILE or with -o")
    path = file or output or time.strftime("myo-%Y%m%d-%H%M%S.csv")
    signal = make_source(source, speed, loop, choose=ask_for_band)
    if isinstance(signal, ReplaySource) and os.path.realpath(path) == os.path.realpath(signal.recording.origin):
        raise InputError(f"{path} is the file being replayed; record to another.")
    if os.path.lexists(path) and not force:
        raise InputError(f"{path} already exists; choose another name or pass --force.")

    engine = Engine()
    recorder = Recorder(engine, path, label, seconds=duration, overwrite=force)
    with suppress(KeyboardInterrupt), recorder, engine:
        events = engine.subscribe(Event)
        engine.start(signal)
        _follow(engine, recorder, events)
    if recorder.error:
        raise recorder.error
    if not recorder.frames:
        raise InputError("No signal arrived, so nothing was saved; try 'myolive doctor'.")
    lost = f", {engine.meter.lost} lost" if engine.meter.lost else ""
    _say(f"Saved {recorder.seconds:.1f} s ({recorder.frames} frames{lost}) to {path}.")


def _follow(engine: "Engine", recorder: "Recorder", events: "Subscription") -> None:
    from myolive.engine.messages import Event

    begun = False
    while not recorder.finished and not engine.wait(0.1):
        for event in events.drain():
            assert isinstance(event, Event) and event.status
            if event.message and event.status.state != "failed":
                _say(event.message)
            if not begun and (stream := event.status.format):
                begun = True
                _say(f"Recording the {stream.name} to {recorder.path}; Ctrl-C stops.")
        if begun:
            _say(f"{recorder.seconds:.1f} s, {engine.meter.lost} frames lost", passing=True)


def _say(text: str, passing: bool = False) -> None:
    """On a terminal, each line replaces a passing one."""
    if sys.stderr.isatty():
        click.echo(f"{text:<40}" + ("\r" if passing else "\n"), nl=False, err=True)
    elif not passing:
        click.echo(text, err=True)
