"""myolive doctor"""

import click


@click.command()
@click.option("--source", metavar="SOURCE", help="Check only dongle[:PORT], ble[:ADDRESS] or lsl:NAME.")
@click.option("--report", metavar="FILE.zip", help="Also save a problem report, to attach to a bug report.")
@click.option(
    "--with-signal",
    "seconds",
    type=click.IntRange(0, 3600),
    is_flag=False,
    flag_value=60,
    metavar="[SECONDS]",
    help="Agree to add your model, signal and radio traffic to the report. It listens for this long. Default: 60.",
)
@click.option("--model", metavar="MODEL", help="The model to run for the report. Default: as for 'myolive run'.")
def doctor(source: str | None, report: str | None, seconds: int | None, model: str | None) -> None:
    """Check the set-up, and say how to mend it.

    Checks the dongle, its permissions, other programs on its port, Bluetooth, the data rate, each pod and Qt. The exit
    status is 1 if there is a problem.

    \b
    Examples:
      myolive doctor
      myolive doctor --source ble
      myolive doctor --report report.zip --with-signal
    """
    if report is None and (seconds is not None or model):
        raise click.UsageError("--with-signal and --model are for a report, so they need --report")
    from myolive.cli.terminal.doctor import examine

    if not examine(source, report, seconds, model):
        raise click.exceptions.Exit(1)
