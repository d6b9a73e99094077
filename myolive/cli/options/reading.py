"""Flags that override what the recording readers work out."""

from collections.abc import Callable
from typing import Any

import click

from myolive.cli.options.common import bundle, gathering

_FLAGS: dict[str, dict[str, Any]] = {
    "--rate": {"type": float, "metavar": "HZ", "help": "frames a second."},
    "--scale": {"type": float, "metavar": "FACTOR", "help": "what to multiply by to get Myo units (-128 to 127)."},
    "--rectified/--signed": {"help": "an envelope, or raw EMG."},
    "--emg-columns": {"metavar": "COLUMNS", "help": "the channels, by name or number, such as 2-9."},
    "--time-column": {"metavar": "COLUMN", "help": "the timestamps, by name or number, or 'none'."},
    "--time-unit": {"type": click.Choice(["s", "ms", "us", "ns"]), "help": "the timestamps' unit."},
    "--label-column": {"metavar": "COLUMN", "help": "the labels, by name or number, or 'none'."},
    "--label": {"metavar": "NAME", "help": "one label for every frame."},
    "--label-pattern": {
        "metavar": "PATTERN",
        "help": "where the label is in each path, such as '*_{label}.csv' or '{label}/*'.",
    },
    "--names": {"metavar": "0=rest,1=fist", "help": "names for the labels in the file."},
    "--separator": {"metavar": "CHARACTER", "help": "what lies between cells; also 'tab' or 'space'."},
    "--decimal": {"type": click.Choice([".", ","]), "help": "the decimal mark."},
    "--encoding": {"metavar": "NAME", "help": "the text encoding, such as cp1251."},
    "--skip-damaged": {"is_flag": True, "help": "skip lines with NaN, and any number of garbled ones."},
    "--keep-repeats": {
        "is_flag": True,
        "help": "count every row as a frame, even if values are held or stretches repeat.",
    },
}


def reading_options(command: Callable[..., Any], hidden: bool = False) -> Callable[..., Any]:
    """Add the flags. The command gets those that were given as `reading`, to pass on as `**reading`."""
    keywords = [flag.split("/")[0].lstrip("-").replace("-", "_") for flag in _FLAGS]
    flags = (
        click.option(flag, **{**details, "help": f"In files read: {details['help']}"}, default=None, hidden=hidden)
        for flag, details in _FLAGS.items()
    )
    return bundle(*flags)(gathering(command, "reading", keywords))


def unlisted_reading_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """The same flags, left out of the help of a command that seldom reads a file."""
    return reading_options(command, hidden=True)
