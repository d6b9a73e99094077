"""myolive convert"""

import os
from pathlib import Path
from typing import Any

import click

from myolive.cli.options.reading import reading_options


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="FILE_OR_FOLDER...")
@click.option(
    "-o",
    "--output",
    required=True,
    metavar="FILE.csv|FOLDER",
    help="A .csv file for everything, joined; or a folder, for one file a recording.",
)
@click.option("--force", is_flag=True, help="Replace files that exist, except those being read.")
@reading_options
def convert(paths: tuple[str, ...], output: str, force: bool, reading: dict[str, Any]) -> None:
    """Write recordings in myolive's own form. That is a CSV that needs no guessing.

    \b
    Examples:
      myolive convert S1_E1_A1.mat -o one-band.csv --emg-columns 1-8
      myolive convert downloads -o tidy --label-pattern '*M{label}T*'
    """
    from myolive.errors import InputError
    from myolive.storage.reading import join_recordings, read_each
    from myolive.storage.writing import write_recording

    groups = zip(paths, read_each(paths, **reading), strict=True)
    found = [(Path(path), recording) for path, recordings in groups for recording in recordings]
    target = Path(output)
    is_folder = os.path.isdir(output) or output.endswith(("/", os.sep))  # noqa: PTH112
    if is_folder or (target.suffix.lower() != ".csv" and (len(found) > 1 or found[0][0].is_dir())):
        jobs = [
            (target / _place(given, Path(recording.origin), len(paths) > 1), recording) for given, recording in found
        ]
    else:
        jobs = [(target, join_recordings([recording for _, recording in found], output))]

    # Everything is checked first, so that a refusal leaves nothing half done.
    sources = {os.path.realpath(recording.origin) for _, recording in found}
    taken: dict[str, str] = {}
    for file, recording in jobs:
        if os.path.realpath(file) in sources:
            raise InputError(f"{file} is one of the files being read; choose another place with -o.")
        if os.path.lexists(file) and not force:
            raise InputError(f"{file} already exists; choose another name or pass --force.")
        if (key := str(file).casefold()) in taken:
            raise InputError(f"{taken[key]} and {recording.origin} would both become {file}; convert them one by one.")
        taken[key] = recording.origin
    for file, recording in jobs:
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot make the folder {file.parent} ({error.strerror}); choose another.") from None
        write_recording(recording, file, overwrite=force)
        click.echo(f"{file}: {len(recording.emg)} frames, {recording.channels} channel(s), {recording.rate:g} Hz")


def _place(given: Path, file: Path, among_others: bool) -> Path:
    """Where a file goes below the output folder: a folder's layout is kept."""
    if file == given:
        return Path(file.name).with_suffix(".csv")
    return Path(given.resolve().name if among_others else "", file.relative_to(given)).with_suffix(".csv")
