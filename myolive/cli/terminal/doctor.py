"""`myolive doctor`: the checks as they come, and the problem report."""

import logging
import time
from collections.abc import Iterator
from contextlib import suppress

import click

from myolive.acquisition.myo.capture import KEPT_SECONDS
from myolive.cli.terminal.band_choice import ask_for_band
from myolive.cli.terminal.keyboard import is_attended
from myolive.engine.checks.checkup import Finding, check_running, check_source
from myolive.engine.checks.report import LEFT_OUT, WITH_CONSENT, check_report_path, listing, write_report
from myolive.engine.checks.witness import Witness
from myolive.engine.choosing.arms import choose_arm, wear
from myolive.engine.choosing.models import choose_model
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Event
from myolive.errors import MyoliveError
from myolive.recognition.live.recognizer import Recognizer
from myolive.storage.log import unexpected
from myolive.ui import preflight

_COLOURS = {"ok": "green", "note": "yellow", "problem": "red"}
_TICK_SECONDS = 0.25

_log = logging.getLogger(__name__)


def examine(spec: str | None, report: str | None, seconds: int | None, model: str | None) -> bool:
    """Whether all is well. `seconds` to listen for is the user's consent to signal in the `report`."""
    if report is not None:
        check_report_path(report)
        if seconds is None and is_attended():
            seconds = KEPT_SECONDS if click.confirm(f"May the report also hold {WITH_CONSENT}?", err=True) else None
    findings: list[Finding] = []

    def show(found: Iterator[Finding]) -> None:
        try:
            for finding in found:
                findings.append(finding)
                coloured = click.style(finding.verdict, fg=_COLOURS[finding.verdict])
                click.echo(str(finding).replace(finding.verdict, coloured, 1))
        except Exception as error:
            if report is None:
                raise
            # A check that breaks is the best reason to have the report.
            _log.debug("A check failed.", exc_info=error)
            show(
                iter(
                    [Finding("Checks", "problem", str(error) if isinstance(error, MyoliveError) else unexpected(error))]
                )
            )

    with Engine() as engine:
        witness = Witness(engine)
        show(check_source(spec, ask_for_band, witness))
        if report is not None:
            show(_load_model(engine, model, spec))
        if seconds and not engine.ended(0):
            show(_listen(witness, seconds))
    show(_check_qt())
    if report is not None:
        parts = write_report(report, findings, [witness], seconds is not None)
        click.echo("\n".join(["", f"Saved {report}, which holds:", *(f"  {line}" for line in listing(parts))]))
        click.echo(f"{LEFT_OUT} Nothing was uploaded; attach the file to your bug report.")
        if seconds is None:
            click.echo(f"With --with-signal it would also hold {WITH_CONSENT}.")
    return all(finding.verdict != "problem" for finding in findings)


def _load_model(engine: Engine, name: str | None, spec: str | None) -> Iterator[Finding]:
    try:
        choice = choose_model(name, spec)
        engine.set_recognizer(Recognizer(choice.model))
        wear(engine, choose_arm("", spec), bool(choice.starter))
        yield Finding("Model", "ok", f"Using {choice.description}.")
    except MyoliveError as error:
        yield Finding("Model", "problem" if name else "note", str(error))


def _listen(witness: Witness, seconds: int) -> Iterator[Finding]:
    engine, end = witness.engine, time.monotonic() + seconds
    events, faults = engine.subscribe(Event), 0
    click.echo(f"Listening for {seconds} s. Do what goes wrong, and press Ctrl-C once it has.", err=True)
    with suppress(KeyboardInterrupt):
        while time.monotonic() < end and not engine.ended(_TICK_SECONDS):
            for event in events.drain():
                if isinstance(event, Event) and event.status and event.message:
                    broken = event.status.state != "streaming" or event.status.link.level == "poor"
                    faults += broken
                    yield Finding("Meanwhile", "problem" if broken else "note", event.message)
    if not faults:
        yield from (finding for finding in check_running(witness) if finding.verdict == "problem")


def _check_qt() -> Iterator[Finding]:
    try:
        preflight.check_window()
        yield Finding("Qt", "ok", "A window can open.")
    except preflight.NoDisplay as error:
        yield Finding("Qt", "note", str(error))
    except preflight.QtUnusable as error:
        yield Finding("Qt", "problem", str(error))
