"""myolive calibrate"""

from typing import Any, Literal

import click

from myolive.cli.options.common import source_options
from myolive.cli.options.prompts import gesture_options, method_options


@click.command()
@click.argument("name", metavar="[PROFILE]", required=False)
@source_options
@gesture_options
@click.option("--repetitions", type=int, metavar="N", help="Of each gesture, 2 to 10. Default: 4.")
@click.option(
    "--postures/--no-postures", default=True, help="Make the last two rounds with the arm raised, then lowered."
)
@method_options
@click.option("--forget", is_flag=True, help="Drop what the profile's earlier calibrations taught.")
@click.option("--resync", is_flag=True, help="Rest and one gesture, to find where the band sits today.")
@click.option("--touchup", is_flag=True, help="One repetition of each gesture, added to the profile's model.")
@click.option("--starter", is_flag=True, help="The same as --from default.")
@click.option(
    "--from",
    "base",
    metavar="MODEL",
    help="Make the profile by touching up the starter 'classic' or 'default', or by resyncing it with --resync.",
)
@click.option("--restart", is_flag=True, help="Start again, instead of resuming an unfinished calibration.")
@click.option("--arm", type=click.Choice(["left", "right"]), help="Which arm the band is on. It is remembered.")
@click.option("--headless", is_flag=True, help="In the terminal, with no window.")
def calibrate(
    name: str | None,
    source: str | None,
    speed: float,
    loop: bool,
    wanted: dict[str, Any],
    repetitions: int | None,
    postures: bool,
    changes: dict[str, Any],
    forget: bool,
    resync: bool,
    touchup: bool,
    starter: bool,
    base: str | None,
    restart: bool,
    arm: Literal["left", "right"] | None,
    headless: bool,
) -> None:
    """Teach myolive your gestures in about two minutes. They are kept in a profile.

    \b
    Examples:
      myolive calibrate anna --myo-poses
      myolive calibrate anna --touchup --gestures snap
    """
    from myolive.cli.options.calibration import Request, Wanted
    from myolive.engine.choosing.arms import choose_arm
    from myolive.storage.profiles.index import STARTER

    base = base or (STARTER if starter else None)
    if resync and touchup:
        raise click.UsageError("Give --resync or --touchup, not both")
    if (resync or touchup or base) and (repetitions is not None or changes or forget):
        raise click.UsageError(
            "--repetitions, --classifier, --unbiased, --smoothing and --forget are for a full calibration only"
        )
    request = Request(
        name,
        "resync" if resync else "touchup" if touchup or base else "full",
        Wanted.given(**wanted),
        repetitions,
        changes,
        base,
        restart,
        postures,
        forget,
    )
    request.arm = choose_arm("", source, arm)
    if headless:
        from myolive.cli.terminal.band_choice import ask_for_band
        from myolive.cli.terminal.calibration import calibrate_in_terminal
        from myolive.engine.choosing.sources import make_source

        calibrate_in_terminal(request, make_source(source, speed, loop, choose=ask_for_band), source)
    else:
        from myolive.cli.app import open_app

        open_app(source, speed=speed, loop=loop, calibration=request)
