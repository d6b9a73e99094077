"""`myolive calibrate --headless`."""

import os
import shlex
import subprocess
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TypeVar

import click

from myolive.acquisition.simulated.source import SimulatorSource
from myolive.acquisition.source import Source
from myolive.calibration.plan import DEFAULT_GESTURES, GESTURES, MYO_POSES, Plan, usual_brief, usual_motions
from myolive.calibration.saving import Keeper
from myolive.cli.options.calibration import Request, Wanted, split_gestures
from myolive.cli.terminal.calibration_loop import conduct
from myolive.cli.terminal.keyboard import is_attended
from myolive.engine.choosing.arms import choose_arm, lacks_arm
from myolive.errors import InputError
from myolive.storage.profiles.index import check_profile_name
from myolive.storage.profiles.profile import Profile, create_profile, find_profile, last_used, problem_with
from myolive.storage.remembered_arm import ARMS

_Answer = TypeVar("_Answer")


def calibrate_in_terminal(request: Request, source: Source, spec: str | None) -> None:
    """`spec` is the --source that was given, which the commands suggested at the end need too."""
    attended = is_attended()
    name = request.name or _choose_name(request, isinstance(source, SimulatorSource), attended)
    found = find_profile(name)
    if attended and lacks_arm("", spec):
        arm = click.prompt("Which arm is the band on?", type=click.Choice(ARMS, case_sensitive=False))
        request = replace(request, arm=choose_arm("", spec, arm))
    if request.resumes(found):
        click.echo("Resuming the unfinished calibration; --restart starts again.")
        plan, base = None, None
    else:
        if attended and request.kind == "full" and request.wanted == Wanted():
            request = replace(request, wanted=_choose_gestures(found))
        plan, base = request.plan(found)
    if not found and (problem := problem_with(name)):
        click.echo(problem, err=True)
    profile = found or create_profile(name)
    saved = False
    try:
        method, replaces = request.method(profile), profile.has_model
        saved = conduct(source, lambda: Keeper(profile, plan, base), profile.name, method, replaces_model=replaces)
    finally:
        arguments = _quoted(profile.name) + (f" --source {_quoted(spec)}" if spec else "")
        if saved:
            click.echo(f"Saved. Use it with: myolive run --model {arguments}")
        elif profile.unfinished:
            click.echo(f"What was recorded is kept. Go on with: myolive calibrate --headless {arguments}")
        elif not profile.has_model:
            profile.delete()


def _choose_name(request: Request, simulated: bool, attended: bool) -> str:
    latest = last_used()
    if latest and request.kind != "full" and not request.starter:
        return latest.name
    usual = "simulator" if simulated else "me"
    return click.prompt("Profile name", usual, value_proc=_asking_again(check_profile_name)) if attended else usual


def _choose_gestures(profile: Profile | None) -> Wanted:
    click.echo("Choose from these, or use names of your own. Type myo for the Myo's own five.")
    for gesture, how in GESTURES.items():
        click.echo(f"  {gesture:<11} {how}")
    usual = profile.gestures if profile and profile.gestures else DEFAULT_GESTURES

    def chosen(text: str) -> tuple[str, ...]:
        sets = {", ".join(usual): usual, "myo": MYO_POSES}
        return Plan(sets.get(text) or split_gestures(text)).gestures

    gestures = click.prompt("Gestures", ", ".join(usual), value_proc=_asking_again(chosen))
    motions = tuple(gesture for gesture in gestures if gesture in usual_motions(profile))
    if not set(gestures) <= set(GESTURES):  # the kind of a gesture of one's own cannot be guessed
        motions = _choose_some("Which are arm motions, known by how the arm moves?", gestures, motions)
    if not (poses := tuple(gesture for gesture in gestures if gesture not in motions)):
        return Wanted(gestures, motions=motions)
    brief = _choose_some("Which are brief, made once and let go? The others are held", poses, usual_brief(profile))
    return Wanted(gestures, brief, tuple(gesture for gesture in poses if gesture not in brief), motions)


def _choose_some(question: str, gestures: tuple[str, ...], usually: Collection[str]) -> tuple[str, ...]:
    usual = tuple(gesture for gesture in gestures if gesture in usually)

    def marked(text: str) -> tuple[str, ...]:
        names = {", ".join(usual): usual, "none": ()}.get(text, split_gestures(text))
        if unknown := set(names) - set(gestures):
            raise InputError(f"{min(unknown)!r} is not one of the gestures; choose from {', '.join(gestures)}.")
        return names

    return click.prompt(question, ", ".join(usual) or "none", value_proc=_asking_again(marked))


def _asking_again(check: Callable[[str], _Answer]) -> Callable[[str], _Answer]:
    def checked(text: str) -> _Answer:
        try:
            return check(text)
        except InputError as error:
            raise click.UsageError(str(error)) from None

    return checked


def _quoted(name: str) -> str:
    return subprocess.list2cmdline([name]) if os.name == "nt" else shlex.quote(name)
