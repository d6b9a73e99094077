"""myolive run"""

import logging
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click

from myolive.cli.options.bands import setup_options, several_source_options
from myolive.cli.options.feeds import feed_options
from myolive.cli.options.reading import unlisted_reading_options
from myolive.errors import MyoliveError
from myolive.feed.settings import FeedSettings

if TYPE_CHECKING:
    from myolive.engine.choosing.setups import Setup
    from myolive.engine.live.core import Engine

log = logging.getLogger("myolive.run")


def _check_caution(context: click.Context, parameter: click.Parameter, caution: float | None) -> float | None:
    if caution is not None and not 0 <= caution <= 1:
        raise click.BadParameter(f"{caution:g} is not from 0 to 1")
    return caution


@click.command()
@several_source_options
@click.option(
    "--model",
    "models",
    multiple=True,
    metavar="[BAND=]MODEL",
    help="A model file, a profile's name, 'classic' or 'default'. Default: the last-used profile, else a starter.",
)
@click.option(
    "--caution", type=float, callback=_check_caution, metavar="0..1", help="0 is responsive, 1 cautious. Default: 0.5."
)
@click.option(
    "--no-gate",
    is_flag=True,
    help="Skip the check that holds back everyday movement. More gestures come, and more mistakes.",
)
@setup_options
@click.option("--headless", is_flag=True, help="No window: print one JSON event a line.")
@click.option(
    "--include",
    multiple=True,
    metavar="A,B,...",
    help="With --headless, also print strength, probabilities, outputs, emg, filtered or imu.",
)
@feed_options
@unlisted_reading_options
def run(
    sources: dict[str, str | None],
    setups: dict[str, "Setup"],
    speed: float,
    loop: bool,
    models: tuple[str, ...],
    caution: float | None,
    no_gate: bool,
    headless: bool,
    include: tuple[str, ...],
    feeds: FeedSettings,
    reading: dict[str, Any],
) -> None:
    """Recognise gestures and send events to other programs.

    An option marked [BAND=] can be repeated, once for each band; without a name it is for all of them. A replayed file
    also takes the flags that 'myolive info --help' lists.

    \b
    Examples:
      myolive run --source sim --headless
      myolive run --model classic --actions slides
      myolive run --model classic --lock --ws 8765
      myolive run --source left=dongle --source right=ble --osc 9000
    """
    from myolive.engine.choosing.setups import for_each_band

    chosen, starters = for_each_band(models, sources), _starters(setups, feeds)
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

            open_app(
                sources,
                speed=speed,
                loop=loop,
                reading=reading,
                models=chosen,
                starters=starters,
                setups=setups,
                caution=caution,
                gate=False if no_gate else None,
                feeds=feeds,
            )
            return

    from myolive.cli.terminal.band_choice import ask_for_band
    from myolive.cli.terminal.headless import run_headless
    from myolive.engine.choosing.sources import make_sources
    from myolive.engine.live.bands import Bands
    from myolive.feed.events import check_streams

    streams = check_streams(",".join(include))
    signals = make_sources(sources, speed, loop, reading, choose=ask_for_band)
    options = {"gate": not no_gate} | ({} if caution is None else {"caution": caution})
    bands = Bands(
        {
            band: _make_engine(band, spec, chosen.get(band), starters[band], setups[band], options)
            for band, spec in sources.items()
        }
    )
    for band, engine in bands.items():
        setups[band].apply(engine)
    run_headless(bands, signals, feeds, streams)


def _starters(setups: dict[str, "Setup"], feeds: FeedSettings) -> dict[str, str]:
    """For each band, should it have no model or profile. The presets and the usual lock need the classic gestures."""
    from myolive.actions.sets.library import PRESETS
    from myolive.engine.live.lock import UNLOCK_GESTURE, fold
    from myolive.recognition.model.starters import CLASSIC
    from myolive.storage.profiles.index import STARTER

    sets = {} if feeds.keys else feeds.actions_by_band(setups)
    preset = {band for band, name in sets.items() if name is None or fold(name) in PRESETS}
    tapping = {band for band, setup in setups.items() if setup.lock and fold(setup.lock.gesture) == UNLOCK_GESTURE}
    return {band: CLASSIC if band in preset | tapping else STARTER for band in setups}


def _make_engine(
    band: str, source: str | None, model: str | None, starter: str, setup: "Setup", options: dict[str, Any]
) -> "Engine":
    from myolive.engine.choosing.arms import choose_arm, lacks_arm, wear
    from myolive.engine.choosing.models import choose_model
    from myolive.engine.live.bands import about
    from myolive.engine.live.core import Engine
    from myolive.recognition.live.recognizer import Recognizer

    choice = choose_model(model, source, starter)
    if model and choice.profile:
        with suppress(MyoliveError):  # a read-only profile still runs
            choice.profile.mark_used()
    log.info("%s", about(band, f"Using {choice.description}. Gestures: {', '.join(choice.model.gestures) or 'none'}."))
    engine = Engine(Recognizer(choice.model, **options))
    wear(engine, choose_arm(band, source, setup.arm), bool(choice.starter))
    if choice.starter and lacks_arm(band, source):
        log.info("%s", about(band, "This is for a right arm; on a left one add --arm left, which is remembered."))
    return engine
