"""`myolive calibrate --headless`."""

import os
import shlex
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import TypeVar

import click
from rich.console import Console
from rich.live import Live

from myolive.acquisition.simulated.source import SimulatorSource
from myolive.acquisition.source import Source
from myolive.calibration.plan import DEFAULT_GESTURES, GESTURES
from myolive.calibration.snapshot import Action, Snapshot
from myolive.cli.options.calibration import Request, split_gestures
from myolive.cli.terminal.calibration_view import KEYS, Transcript, draw
from myolive.cli.terminal.keyboard import KeyReader, keyboard, no_keys
from myolive.engine.calibrating import Calibrating
from myolive.engine.core import Engine
from myolive.errors import DeviceError, InputError, MyoliveError
from myolive.storage.profiles.index import check_profile_name
from myolive.storage.profiles.profile import Profile, create_profile, find_profile, last_used

_FRAME_SECONDS = 0.05
# With nobody there to ask, a model under this held-out accuracy does not replace one that exists.
_LEAST_UNATTENDED_ACCURACY = 0.7

_Answer = TypeVar("_Answer")


def calibrate_in_terminal(request: Request, source: Source, spec: str | None) -> None:
    """`spec` is the --source that was given, which the commands suggested at the end need too."""
    attended = sys.stdin is not None and sys.stdin.isatty()
    name = request.name or _choose_name(request, isinstance(source, SimulatorSource), attended)
    profile = find_profile(name)
    if request.resumes(profile):
        click.echo("Resuming the unfinished calibration; --restart starts again.")
        plan, base = None, None
    else:
        if attended and request.kind == "full" and request.gestures is None:
            request = _choose_gestures(request, profile)
        plan, base = request.plan(profile)
    profile = profile or create_profile(name)
    classifier = request.classifier or profile.classifier or "lda"
    saved = False
    try:
        with Engine() as engine:
            source.pace(0)  # a fast simulator would be through its own script before the first prompt
            engine.start(source)
            click.echo("Connecting. Put the band on the thickest part of your forearm.")
            # The terminal stays free until then, as connecting may ask which band to use.
            while engine.status.format is None and not engine.wait(_FRAME_SECONDS):
                pass
            with (
                Calibrating(engine, profile, plan, classifier, base) as run,
                keyboard() if attended else nullcontext(no_keys) as read_key,
                _view(profile, engine, attended) as show,
            ):
                saved = _conduct(run, engine, show, read_key, None if attended else _Unattended(profile))
    finally:
        arguments = _quoted(profile.name) + (f" --source {_quoted(spec)}" if spec else "")
        if saved:
            click.echo(f"Saved. Use it with: myolive run --model {arguments}")
        elif profile.unfinished:
            click.echo(f"What was recorded is kept. Go on with: myolive calibrate --headless {arguments}")
        elif not profile.has_model:
            profile.delete()


def _conduct(
    run: Calibrating,
    engine: Engine,
    show: Callable[[Snapshot], None],
    read_key: KeyReader,
    unattended: "_Unattended | None",
) -> bool:
    """Whether the model was saved."""
    while True:
        show(snapshot := run.snapshot)
        if snapshot.stage == "done":
            return True
        if snapshot.stage == "failed":
            raise MyoliveError(snapshot.instruction)
        if engine.wait(0) and snapshot.waiting and snapshot.stage in ("connecting", "fit", "rest", "move", "gestures"):
            raise DeviceError("The source ended before the calibration did; use a live source, or 'sim'.")
        if unattended and (action := unattended.choose(snapshot)):
            run.act(action)
        key = read_key(_FRAME_SECONDS).lower()
        if key == "q":
            return False
        if key == "\n" and snapshot.actions and not snapshot.phase:
            run.act(snapshot.actions[0])
        elif key.isdecimal() and snapshot.stage in ("result", "score") and snapshot.result:
            for gesture in snapshot.result.labels[int(key) : int(key) + 1]:
                run.act("redo", gesture)
        for action in snapshot.actions:
            if KEYS[action] == key:
                run.act(action)


class _Unattended:
    """Makes the choices when there is no keyboard."""

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._answered: tuple[object, ...] = ()

    def choose(self, snapshot: Snapshot) -> Action | None:
        result = snapshot.result
        if snapshot.stage == "result" and not snapshot.feedback_ok:
            raise InputError(snapshot.feedback)
        if snapshot.stage == "tryout" and snapshot.waiting:
            return "finish"
        question = snapshot.stage, snapshot.repetitions
        if snapshot.phase or not snapshot.actions or "pause" in snapshot.actions or question == self._answered:
            return None
        self._answered = question
        poor = result and result.accuracy < _LEAST_UNATTENDED_ACCURACY and not result.before_learning
        if poor and self._profile.has_model:
            raise InputError("The new model is poor, so the old one stays; calibrate again with --restart.")
        for action in ("continue", "skip", "tryout" if snapshot.stage == "result" else "finish"):
            if action in snapshot.actions:
                return action
        raise InputError(f"{snapshot.feedback.rstrip('.')}; check the band's fit and try again.")


@contextmanager
def _view(profile: Profile, engine: Engine, attended: bool) -> Iterator[Callable[[Snapshot], None]]:
    console, name = Console(highlight=False), profile.name
    if not (attended and console.is_terminal and not console.is_dumb_terminal):
        yield Transcript(console, attended).update
        return
    with Live(console=console, auto_refresh=False, transient=True) as live:

        def show(snapshot: Snapshot) -> None:
            simulated = engine.status.format and engine.status.format.simulated
            live.update(draw(snapshot, f"{name} (simulated signal)" if simulated else name), refresh=True)

        yield show


def _choose_name(request: Request, simulated: bool, attended: bool) -> str:
    latest = last_used()
    if latest and request.kind != "full" and not request.starter:
        return latest.name
    usual = "simulator" if simulated else "me"
    return click.prompt("Profile name", usual, value_proc=_asking_again(check_profile_name)) if attended else usual


def _choose_gestures(request: Request, profile: Profile | None) -> Request:
    click.echo("Choose from these, or use names of your own:")
    for gesture, how in GESTURES.items():
        click.echo(f"  {gesture:<11} {how}")
    usual = profile.gestures if profile and profile.gestures else DEFAULT_GESTURES

    def chosen(text: str) -> Request:
        return replace(request, gestures=usual if text == ", ".join(usual) else split_gestures(text))

    return click.prompt("Gestures", ", ".join(usual), value_proc=_asking_again(chosen))


def _asking_again(check: Callable[[str], _Answer]) -> Callable[[str], _Answer]:
    def checked(text: str) -> _Answer:
        try:
            return check(text)
        except InputError as error:
            raise click.UsageError(str(error)) from None

    return checked


def _quoted(name: str) -> str:
    return subprocess.list2cmdline([name]) if os.name == "nt" else shlex.quote(name)
