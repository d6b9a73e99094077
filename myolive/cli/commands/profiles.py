"""myolive profiles"""

from pathlib import Path

import click


@click.group(invoke_without_command=True)
@click.pass_context
def profiles(context: click.Context) -> None:
    """List, rename, delete, export, import or retrain profiles."""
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

    from myolive.storage.profiles.profile import list_profiles, profiles_folder

    found = list_profiles()
    if as_json:
        facts = ("name", "gestures", "classifier", "has_model", "unfinished", "simulated", "used")
        rows = [
            {**{fact: getattr(profile, fact) for fact in facts}, "folder": str(profile.folder)} for profile in found
        ]
        click.echo(json.dumps(rows, indent=1))
        return
    if not found:
        click.echo("There are no profiles yet; make one with 'myolive calibrate'.")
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
    import sys

    from myolive.storage.profiles.profile import open_profile

    profile = open_profile(name)
    if not yes and not sys.stdin.isatty():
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
@click.option("--classifier", type=str.lower, metavar="NAME", help="lda, knn, svm, nb or lm. Default: as it is.")
def retrain(name: str, classifier: str | None) -> None:
    """Make a profile's model again from its recordings."""
    from myolive.calibration import retraining
    from myolive.storage.profiles.profile import open_profile

    profile = open_profile(name)
    retraining.retrain(profile, classifier or profile.classifier)
    click.echo(f"Retrained {profile.name} with {profile.classifier}.")
