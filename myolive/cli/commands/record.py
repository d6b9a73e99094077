"""myolive record"""

import math
import time

import click

from myolive.cli.options.bands import several_source_options

_USUAL_LABELS = "fist,open,flexion,extension,double tap"
_MOST_LABELS = 9


def _check_duration(context: click.Context, parameter: click.Parameter, seconds: float | None) -> float | None:
    if seconds is not None and not (seconds > 0 and math.isfinite(seconds)):
        raise click.BadParameter(f"{seconds:g} is not a positive number of seconds")
    return seconds


def _parse_labels(context: click.Context, parameter: click.Parameter, text: str) -> list[str]:
    labels = [label.strip() for label in text.split(",") if label.strip()]
    if len(labels) > _MOST_LABELS:
        raise click.BadParameter(f"there are keys for {_MOST_LABELS} labels, not {len(labels)}")
    return labels


@click.command()
@click.argument("file", required=False)
@click.option("-o", "--output", metavar="FILE", help="The same as FILE. Default: myo-DATE-TIME.csv, here.")
@several_source_options
@click.option(
    "--duration",
    "--seconds",
    type=float,
    callback=_check_duration,
    metavar="SECONDS",
    help="Stop after this much signal. Default: at Ctrl-C.",
)
@click.option(
    "--label", default="", metavar="NAME", help="A gesture's name, or 'rest', for every frame until a key changes it."
)
@click.option(
    "--labels",
    default=_USUAL_LABELS,
    callback=_parse_labels,
    metavar="A,B,...",
    help=f"The labels on the keys 1 to 9. Default: {_USUAL_LABELS}.",
)
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
def record(
    file: str | None,
    output: str | None,
    sources: tuple[str, ...],
    speed: float,
    loop: bool,
    duration: float | None,
    label: str,
    labels: list[str],
    force: bool,
) -> None:
    """Save EMG and IMU readings to a CSV file as they arrive.

    While it runs, the keys 1 to 9 label what follows, 0 labels it as rest, and - leaves it without a label. Space adds
    a numbered marker. Each of several bands gets a file of its own, on one timeline.

    \b
    Examples:
      myolive record take.csv --labels fist,point
      myolive record take.csv --source left=dongle --source right=ble
    """
    import os
    from contextlib import suppress

    from myolive.acquisition.replay import ReplaySource
    from myolive.cli.terminal.band_choice import ask_for_band
    from myolive.cli.terminal.recording import RecordingView, say
    from myolive.engine.choosing.setups import name_sources
    from myolive.engine.choosing.sources import make_sources
    from myolive.engine.live.bands import Bands
    from myolive.engine.live.core import Engine
    from myolive.engine.recorder import Recorders
    from myolive.errors import InputError
    from myolive.recording import check_name
    from myolive.storage.writing import band_path

    if file and output:
        raise click.UsageError("Name the file once, either as FILE or with -o")
    path, labels = file or output or time.strftime("myo-%Y%m%d-%H%M%S.csv"), list(map(check_name, labels))
    signals = make_sources(name_sources(sources), speed, loop, choose=ask_for_band)
    replayed = {os.path.realpath(each.recording.origin) for each in signals.values() if isinstance(each, ReplaySource)}
    for target in (band_path(path, band) for band in signals):
        if os.path.realpath(target) in replayed:
            raise InputError(f"{target} is the file being replayed; record to another.")
        if os.path.lexists(target) and not force:
            raise InputError(f"{target} already exists; choose another name or pass --force.")

    bands = Bands({band: Engine() for band in signals})
    recorders = Recorders(bands, path, label, seconds=duration, overwrite=force)
    with suppress(KeyboardInterrupt), recorders, bands:
        view = RecordingView(bands, recorders, labels)
        bands.start(signals)
        view.follow()
    for band, recorder in recorders.items():
        if recorder.frames and not recorder.error:
            lost = f", {bands[band].meter.lost} lost" if bands[band].meter.lost else ""
            say(f"Saved {recorder.seconds:.1f} s ({recorder.frames} frames{lost}) to {recorder.path}.")
    if recorders.error:
        raise recorders.error
    bands.wait()
    if silent := [recorder.path for recorder in recorders.values() if not recorder.frames]:
        raise InputError(f"No signal arrived, so nothing was saved to {silent[0]}; try 'myolive doctor'.")
