"""The options that turn feeds on."""

from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from typing import Any

import click

from myolive.cli.options.common import bundle
from myolive.feed.settings import DEFAULT_LSL, MYO_CONNECT, FeedSettings

_options = bundle(
    click.option(
        "--ws", metavar="[HOST:]PORT", help="Serve events over WebSocket; on this computer only without HOST."
    ),
    click.option(
        "--myo-connect",
        is_flag=False,
        flag_value=MYO_CONNECT,
        metavar="[[HOST:]PORT]",
        help=f"Stand in for Myo Connect, for myo.js apps. Default port: {MYO_CONNECT}.",
    ),
    click.option(
        "--osc",
        multiple=True,
        metavar="HOST:PORT",
        help="Send OSC. Also myo-osc or wekinator, or either with @HOST:PORT. Can be repeated.",
    ),
    click.option("--osc-in", metavar="PORT", help="Take OSC commands from this computer, such as /myolive/vibrate."),
    click.option(
        "--lsl",
        is_flag=False,
        flag_value=DEFAULT_LSL,
        metavar="[NAME]",
        help="Offer markers, EMG and orientation over Lab Streaming Layer.",
    ),
    click.option(
        "--serial",
        metavar="PORT[@BAUD]",
        help="Send lines of text to an Arduino or another board, such as COM3 or /dev/ttyACM0. Default baud: 115200.",
    ),
    click.option(
        "--actions",
        multiple=True,
        metavar="[BAND=]FILE_OR_PRESET",
        help="Press keys, move the pointer or play notes: slides, media, pointer, instrument, a kept set or a file.",
    ),
    click.option("--keys", metavar="FILE", help="The same as --actions FILE."),
    click.option(
        "--midi",
        is_flag=False,
        flag_value="",
        metavar="[PORT]",
        help="Send the actions' MIDI to this port, or to a new one. Without --actions, play the instrument preset.",
    ),
    click.option(
        "--token",
        envvar="MYOLIVE_TOKEN",
        metavar="SECRET",
        help="What WebSocket clients must show; needed to listen beyond this computer. Or set MYOLIVE_TOKEN.",
    ),
    click.option(
        "--allow-origin",
        "origins",
        multiple=True,
        metavar="SITE",
        help="Let pages of this site connect, such as https://example.org. Can be repeated.",
    ),
    click.option(
        "--wait-for",
        type=click.IntRange(min=0),
        default=0,
        metavar="N",
        help="Start the source once N clients have connected.",
    ),
)


def feed_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Gives the command one parameter, `feeds`, a FeedSettings."""

    @wraps(command)
    def gathered(**parameters: Any) -> Any:
        feeds = FeedSettings(**{field.name: parameters.pop(field.name) for field in fields(FeedSettings)})
        return command(feeds=feeds, **parameters)

    return _options(gathered)
