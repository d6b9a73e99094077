"""myolive profiles"""

from pathlib import Path
from typing import Any

import click

from myolive.cli.options.prompts import method_options


@click.group(invoke_without_command=True)
@click.pass_context
def profiles(context: click.Context) -> None:
    """List, rename, delete, export, import or retrain profiles.

    \b
    Example:
      myolive profiles export anna anna.myoprofile
    """
    if context.invoked_subcommand is None:
        context.invoke(list_)


@profiles.command("list")
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")
def list_(as_json: bool) -> None:
    """Show the profiles, the last used first."""
    import json
    from datetime import datetime

    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from myolive.storage.profiles.profile import list_profiles, profile_problems, profiles_folder

    found = list_profiles()
    if as_json:
        facts = ("name", "gestures", "classifier", "has_model", "unfinished", "simulated", "used")
        rows = [
            {**{fact: getattr(profile, fact) for fact in facts}, "folder": str(profile.folder)} for profile in found
        ]
        click.echo(json.dumps(rows, indent=1))
        return
    if not found:
        state = "no other profiles" if profile_problems() else "no profiles yet"
        click.echo(f"There are {state}; make one with 'myolive calibrate'.")
        return
    table = Table(box=None, pad_edge=False)
    for heading in ("Profile", "Gestures", "Classifier", "Last used", "Note"):
        table.add_column(heading, overflow="fold")
    for profile in found:
        notes = ["simulated"] * profile.simulated + ["unfinished calibration"] * profile.unfinished
        used = datetime.fromtimestamp(max(profile.used, 86400)).strftime("%Y-%m-%d %H:%M")
        table.add_row(
            *map(Text, (profile.name, ", ".join(profile.gestures), profile.classifier, used, ", ".join(notes)))
        )
    Console().print(table)
    click.echo(f"Kept in {profiles_folder()}")


@profiles.command()
@click.argument("name")
@click.argument("new_name")
def rename(name: str, new_name: str) -> None:
    """Give a profile another name."""
    from myolive.storage.profiles.profile import open_profile

    profile = open_profile(name)
    profile.rename(new_name)
    click.echo(f"Renamed {name} to {profile.name}.")


@profiles.command()
@click.argument("name")
@click.option("--yes", is_flag=True, help="Do not ask first.")
def delete(name: str, yes: bool) -> None:
    """Remove a profile, with its model and recordings."""
    from myolive.cli.terminal.keyboard import is_attended
    from myolive.storage.profiles.profile import open_profile

    profile = open_profile(name)
    if not yes and not is_attended():
        raise click.UsageError("Deleting cannot be undone, so it needs --yes when there is no terminal to ask in")
    if yes or click.confirm(f"Delete {profile.name} with its model and recordings?"):
        profile.delete()
        click.echo(f"Deleted {profile.name}.")


@profiles.command()
@click.argument("name")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--overwrite", is_flag=True, help="Replace FILE if it exists.")
def export(name: str, file: Path, overwrite: bool) -> None:
    """Write a profile to one FILE, such as me.myoprofile."""
    import os

    from myolive.errors import InputError
    from myolive.storage.profiles.exchange import export_profile
    from myolive.storage.profiles.profile import open_profile

    profile = open_profile(name)
    if os.path.lexists(file) and not overwrite:
        raise InputError(f"{file} exists already; choose another name, or add --overwrite.")
    export_profile(profile, file)
    click.echo(f"Exported {profile.name} to {file}.")


@profiles.command("import")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--name", help="Another name than the one it was exported with.")
def import_(file: Path, name: str | None) -> None:
    """Add an exported profile. It never replaces one."""
    from myolive.storage.profiles.exchange import import_profile

    click.echo(f"Imported {import_profile(file, name, numbered=False).name}.")


@profiles.command()
@click.argument("name")
@method_options
@click.option("--compare", is_flag=True, help="Only show the results; change nothing.")
def retrain(name: str, changes: dict[str, Any], compare: bool) -> None:
    """Train a profile's model again from its recordings.

    It also shows how well each way of training does on them.

    \b
    Example:
      myolive profiles retrain anna --classifier knn --smoothing
    """
    from dataclasses import replace

    from rich.console import Console

    from myolive.calibration import retraining
    from myolive.calibration.methods import Method
    from myolive.cli.terminal.calibration_view import draw_methods
    from myolive.storage.profiles.profile import open_profile

    profile = open_profile(name)
    method = replace(Method.of(profile), **changes)
    if not compare:
        notes = retraining.retrain(profile, method).notes
        click.echo("\n".join([f"Retrained {profile.name} with {method.title}.", *notes]))
    if compare or retraining.can_retrain(profile):
        results = retraining.compare(profile, method)
        click.echo("On the calibration's held-out repetitions:")
        Console(highlight=False).print(draw_methods(method, results))
