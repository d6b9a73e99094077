"""The options that name several bands, and say how each behaves."""

from collections.abc import Callable, Collection
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from myolive.cli.options.common import SOURCE_HELP, bundle, playback_options

if TYPE_CHECKING:
    from myolive.engine.choosing.setups import Setup

several_source_options = bundle(
    click.option(
        "--source",
        "sources",
        multiple=True,
        metavar="[BAND=]SOURCE",
        help=f"{SOURCE_HELP} Repeat it, with a name for each, for up to four bands.",
    ),
    playback_options,
)

_setup_options = bundle(
    click.option(
        "--lock",
        multiple=True,
        is_flag=False,
        flag_value="",
        metavar="[[BAND=]GESTURE]",
        help="Let gestures out only after this one has unlocked. Default gesture: double tap.",
    ),
    click.option(
        "--lock-after",
        multiple=True,
        metavar="[BAND=]SECONDS",
        help="Lock again after this long without a gesture. With 'never', the unlocking gesture locks. Default: 3.",
    ),
    click.option(
        "--recentre", multiple=True, metavar="[BAND=]GESTURE", help="This gesture zeroes roll, pitch and yaw."
    ),
    click.option(
        "--x-toward",
        multiple=True,
        metavar="[BAND=]wrist|elbow",
        help="Which way round the band is worn, if roll and pitch run backwards. Default: tell from the arm's swings.",
    ),
    click.option(
        "--arm",
        multiple=True,
        metavar="[BAND=]left|right",
        help="Which arm the band is on. It is remembered, suits a starter model to that arm, and goes into the feeds.",
    ),
)


def setup_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """For a command with `several_source_options`: `sources` becomes a dict by band, and `setups` is added."""

    @wraps(command)
    def gathered(sources: tuple[str, ...], **parameters: Any) -> Any:
        from myolive.engine.choosing.setups import name_sources

        named = name_sources(sources)
        options = (parameters.pop(name) for name in ("lock", "lock_after", "recentre", "x_toward", "arm"))
        setups = _setups(named, *options)
        return command(sources=named, setups=setups, **parameters)

    return _setup_options(gathered)


def _setups(bands: Collection[str], *options: tuple[str, ...]) -> dict[str, "Setup"]:
    from myolive.engine.choosing.setups import Setup, for_each_band
    from myolive.engine.live.lock import UNLOCK_GESTURE, UNLOCK_SECONDS, LockSettings
    from myolive.engine.live.orientation import XDirection
    from myolive.storage.remembered_arm import ARMS

    locks, seconds, recentre, toward, sides = (for_each_band(texts, bands) for texts in options)
    directions: dict[str, XDirection] = {"wrist": "toward_wrist", "elbow": "toward_elbow"}
    if unknown := set(toward.values()) - directions.keys():
        raise click.BadParameter(f"{unknown.pop()!r} is not wrist or elbow", param_hint="--x-toward")
    if unknown := set(sides.values()) - set(ARMS):
        raise click.BadParameter(f"{unknown.pop()!r} is not left or right", param_hint="--arm")
    if seconds and not seconds.keys() & locks.keys():
        raise click.UsageError("--lock-after sets the time of a lock, so it needs --lock")
    return {
        band: Setup(
            LockSettings(locks[band] or UNLOCK_GESTURE, _seconds(seconds.get(band, str(UNLOCK_SECONDS))))
            if band in locks
            else None,
            recentre.get(band) or None,
            directions.get(toward.get(band, "")),
            next((arm for arm in ARMS if arm == sides.get(band)), None),
        )
        for band in bands
    }


def _seconds(text: str) -> float | None:
    try:
        return None if text == "never" else float(text)
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a number of seconds or 'never'", param_hint="--lock-after") from None
