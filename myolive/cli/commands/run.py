"""myolive run"""

from contextlib import suppress
from typing import Any

import click

from myolive.cli.options.common import source_options
from myolive.cli.options.feeds import feed_options
from myolive.cli.options.reading import reading_options
from myolive.errors import MyoliveError
from myolive.feed.settings import FeedSettings


def _check_caution(context: click.Context, parameter: click.Parameter, caution: float | None) -> float | None:
    if caution is not None and not 0 <= caution <= 1:
        raise click.BadParameter(f"{caution:g} is not from 0 to 1")
    return caution


@click.command()
@source_options
@click.option(
    "--model",
    metavar="MODEL",
    help="A model file, a profile's name, or 'default'. Default: the last-used profile, else the starter model.",
)
@click.option(
    "--caution", type=float, callback=_check_caution, metavar="0..1", help="0 is responsive, 1 cautious. Default: 0.5."
)
@click.option("--headless", is_flag=True, help="No window: print one JSON event a line.")
@click.option(
    "--include",
    multiple=True,
    metavar="A,B,...",
    help="With --headless, also print strength, probabilities, outputs, emg or imu.",
)
@feed_options
@reading_options
def run(
    source: str | None,
    speed: float,
    loop: bool,
    model: str | None,
    caution: float | None,
    headless: bool,
    include: tuple[str, ...],
    feeds: FeedSettings,
    reading: dict[str, Any],
) -> None:
    """Recognise gestures and send events to other programs."""
    if not headless:
        from myolive.ui.preflight import NoDisplay, check_window

        try:
            check_window()
        except NoDisplay:
            click.echo("There is no display to open a window on; carrying on as with --headless.", err=True)
        else:
            if include:
                raise click.UsageError("--include chooses what --headless prints, so it needs --headless")
            from myolive.cli.app import open_app

            open_app(source, speed=speed, loop=loop, reading=reading, model=model, caution=caution, feeds=feeds)
            return

    from myolive.cli.terminal.band_choice import ask_for_band
    from myolive.cli.terminal.headless import run_headless
    from myolive.engine.model_choice import choose_model
    from myolive.engine.sources import make_source
    from myolive.feed.events import check_streams

    streams = check_streams(",".join(include))
    signal = make_source(source, speed, loop, reading, choose=ask_for_band)
    choice = choose_model(model, source)
    if model and choice.profile:
        with suppress(MyoliveError):  # a read-only profile still runs
            choice.profile.mark_used()
    run_headless(signal, choice, caution, feeds, streams)
