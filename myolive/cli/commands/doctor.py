"""myolive doctor"""

import click

_COLOURS = {"ok": "green", "note": "yellow", "problem": "red"}


@click.command()
@click.option("--source", metavar="SOURCE", help="Check only dongle[:PORT], ble[:ADDRESS] or lsl:NAME.")
def doctor(source: str | None) -> None:
    """Check the set-up, and say how to mend it.

    Checks the dongle, its permissions, other programs on its port, Bluetooth, the data rate and Qt. The exit status
    is 1 if there is a problem.

    \b
    Examples:
      myolive doctor
      myolive doctor --source ble
    """
    from myolive.cli.terminal.band_choice import ask_for_band
    from myolive.engine.checks.checkup import Finding, check_source
    from myolive.ui.preflight import NoDisplay, QtUnusable, check_window

    verdicts = set()

    def report(finding: Finding) -> None:
        verdicts.add(finding.verdict)
        verdict = click.style(f"{finding.verdict:8}", fg=_COLOURS[finding.verdict])
        click.echo(f"{verdict} {finding.check:12} {finding.message}")

    for finding in check_source(source, ask_for_band):
        report(finding)
    try:
        check_window()
        report(Finding("Qt", "ok", "A window can open."))
    except NoDisplay as error:
        report(Finding("Qt", "note", str(error)))
    except QtUnusable as error:
        report(Finding("Qt", "problem", str(error)))
    if "problem" in verdicts:
        raise click.exceptions.Exit(1)
