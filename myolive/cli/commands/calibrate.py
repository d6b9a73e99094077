"""myolive calibrate"""

import click

from myolive.cli.options.common import source_options


@click.command()
@click.argument("name", metavar="[PROFILE]", required=False)
@source_options
@click.option("--gestures", metavar="A,B,...", help="Any names. Default: fist,open,flexion,extension.")
@click.option("--repetitions", type=int, metavar="N", help="Of each gesture, 2 to 10. Default: 4.")
@click.option("--classifier", type=str.lower, metavar="NAME", help="lda (default), knn, svm, nb or lm.")
@click.option("--resync", is_flag=True, help="Rest and one gesture, to find where the band sits today.")
@click.option("--touchup", is_flag=True, help="One repetition of each gesture, added to the profile's model.")
@click.option("--starter", is_flag=True, help="Begin from the starter model: a touch-up of it, or with --resync, that.")
@click.option("--restart", is_flag=True, help="Start again, instead of resuming an unfinished calibration.")
@click.option("--headless", is_flag=True, help="In the terminal, with no window.")
def calibrate(
    name: str | None,
    source: str | None,
    speed: float,
    loop: bool,
    gestures: str | None,
    repetitions: int | None,
    classifier: str | None,
    resync: bool,
    touchup: bool,
    starter: bool,
    restart: bool,
    headless: bool,
) -> None:
    """Teach myolive your gestures in about two minutes. They are kept in a profile."""
    from myolive.cli.options.calibration import Request, split_gestures

    if resync and touchup:
        raise click.UsageError("Give --resync or --touchup, not both")
    if (resync or touchup or starter) and (repetitions is not None or classifier):
        raise click.UsageError("--repetitions and --classifier are for a full calibration only")
    request = Request(
        name,
        "resync" if resync else "touchup" if touchup or starter else "full",
        None if gestures is None else split_gestures(gestures),
        repetitions,
        classifier,
        starter,
        restart,
    )
    if headless:
        from myolive.cli.terminal.band_choice import ask_for_band
        from myolive.cli.terminal.calibration import calibrate_in_terminal
        from myolive.engine.sources import make_source

        calibrate_in_terminal(request, make_source(source, speed, loop, choose=ask_for_band), source)
    else:
        from myolive.cli.app import open_app

        open_app(source, speed=speed, loop=loop, calibration=request)
