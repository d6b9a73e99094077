"""myolive study"""

from pathlib import Path
from typing import Any

import click

from myolive.cli.options.common import source_options
from myolive.cli.options.prompts import gesture_options


@click.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.argument("participant")
@source_options
@gesture_options
@click.option("--repetitions", default=5, metavar="N", help="Of each gesture, 1 to 50. Default: 5.")
@click.option("--hold-seconds", type=float, metavar="S", help="How long a held gesture lasts. Default: 2.5.")
@click.option("--rest-seconds", type=float, metavar="S", help="The rest between two gestures. Default: 3.")
@click.option("--shuffle/--no-shuffle", default=True, help="Give each round an order of its own. Default: on.")
@click.option("--seed", type=int, metavar="N", help="The same seed gives the same order. Default: a new one.")
@click.option("--postures", is_flag=True, help="Make the last two rounds with the arm raised, then lowered.")
def study(
    folder: Path,
    participant: str,
    source: str | None,
    speed: float,
    loop: bool,
    wanted: dict[str, Any],
    repetitions: int,
    hold_seconds: float | None,
    rest_seconds: float | None,
    shuffle: bool,
    seed: int | None,
    postures: bool,
) -> None:
    """Record a participant's gestures at prompts, for a study.

    Labelled EMG and motion go into FOLDER/PARTICIPANT/session-N.

    \b
    Example:
      myolive study my-study P01 --gestures fist,open,snap --repetitions 8
      myolive evaluate my-study --split person
    """
    import secrets

    from myolive.calibration.plan import DEFAULT_GESTURES, HOLD_SECONDS, USUALLY_BRIEF, USUALLY_MOTIONS
    from myolive.calibration.study import REST_SECONDS, Study, StudyFolder
    from myolive.cli.options.calibration import Wanted
    from myolive.cli.terminal.band_choice import ask_for_band
    from myolive.cli.terminal.calibration_loop import conduct
    from myolive.engine.choosing.sources import make_source

    if seed is not None and not shuffle:
        raise click.UsageError("--seed is for a shuffled order, so it cannot go with --no-shuffle")
    asked = Wanted.given(**wanted)
    gestures = DEFAULT_GESTURES if asked.gestures is None else asked.gestures
    plan = Study(
        gestures,
        repetitions,
        brief=asked.marking(gestures, USUALLY_BRIEF),
        motions=asked.moving(USUALLY_MOTIONS),
        postures=postures,
        hold=HOLD_SECONDS if hold_seconds is None else hold_seconds,
        rest=REST_SECONDS if rest_seconds is None else rest_seconds,
        seed=secrets.randbelow(10**6) if shuffle and seed is None else seed,
    )
    band = make_source(source, speed, loop, choose=ask_for_band)
    keeper = StudyFolder(folder, participant, plan)
    click.echo(f"This takes {plan.seconds // 60:.0f} min {plan.seconds % 60:.0f} s if nothing is repeated.")
    try:
        conduct(band, lambda: keeper, participant, imu=True)
    finally:
        if keeper.folder:
            made = sum(take.is_gesture for take in keeper.takes)
            click.echo(f"{made} of {len(gestures) * repetitions} repetitions are in {keeper.folder}")
