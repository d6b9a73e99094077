"""Options that several commands share."""

import math
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])


def bundle(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    """Several option decorators as one, in the order given."""

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def gathering(command: Callable[..., Any], name: str, keywords: Sequence[str]) -> Callable[..., Any]:
    """The command, with those of these options that the user gave passed as one dict called `name`."""

    @wraps(command)
    def gather(*arguments: Any, **options: Any) -> Any:
        given = {keyword: value for keyword in keywords if (value := options.pop(keyword)) is not None}
        return command(*arguments, **{name: given}, **options)

    return gather


def _parse_speed(context: click.Context, parameter: click.Parameter, text: str) -> float:
    try:
        speed = math.inf if text == "max" else float(text)
    except ValueError:
        speed = 0
    if not speed > 0:
        raise click.BadParameter(f"{text!r} is not a positive number or 'max'")
    return speed


SOURCE_HELP = "sim, replay:FILE, dongle[:PORT], ble[:ADDRESS] or lsl:NAME. Default: find an armband."

playback_options = bundle(
    click.option(
        "--speed", default="1", metavar="N|max", callback=_parse_speed, help="Speed of a replay or the simulator."
    ),
    click.option("--loop", is_flag=True, help="Start a replay again when it ends."),
)
source_options = bundle(click.option("--source", metavar="SOURCE", help=SOURCE_HELP), playback_options)
