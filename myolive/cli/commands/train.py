"""myolive train"""

from pathlib import Path
from typing import Any

import click

from myolive.cli.options.reading import reading_options
from myolive.cli.options.training import training_options
from myolive.errors import InputError


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="FILE_OR_FOLDER...")
@click.option("-o", "--output", required=True, type=Path, metavar="MODEL", help="Where to write the model.")
@click.option(
    "--proportional",
    metavar="NAME",
    help="Also estimate a continuous value: effort, angle[:COLUMN], angle:REST..FULL or glove[:COLUMN].",
)
@training_options
@reading_options
def train(
    paths: tuple[str, ...], output: Path, proportional: str | None, training: dict[str, Any], reading: dict[str, Any]
) -> None:
    """Train a model on labelled recordings.

    \b
    Examples:
      myolive train recordings -o me.model
      myolive train takes -o me.model --label-pattern '*M{label}T*' --names 1=rest,2=fist
      myolive train sweep.csv -o effort.model --proportional effort
    """
    from myolive.recognition.training import train as trainer
    from myolive.storage.label_advice import label_advice
    from myolive.storage.reading import read_recordings

    _refuse_to_overwrite(output)
    recordings = read_recordings(paths, **reading)
    if not proportional and not any(recording.labels.any() for recording in recordings):
        raise InputError(f"The recordings have no labels; {label_advice(recordings)}")
    model = trainer.train(recordings, proportional=proportional, **training)
    model.save(output)
    for note in model.notes:
        click.echo(note, err=True)
    seconds = sum(recording.seconds for recording in recordings)
    learned = ", ".join([*model.gestures, *model.summary()["outputs"]])
    signal = "simulated signal" if model.simulated else "signal"
    click.echo(f"Learned {learned} from {seconds:.0f} s of {signal}. Saved {output}.", err=True)
    if model.arm_motions:
        click.echo(
            f"Known by how the arm moves: {', '.join(model.arm_motions)}; --not-motions overrules that.", err=True
        )


def _refuse_to_overwrite(output: Path) -> None:
    """A slip such as `-o *.csv` must not cost a recording."""
    from myolive.archive import read_archive
    from myolive.recognition.model.file import FORMAT_VERSION

    try:
        if output.is_file() and output.stat().st_size:
            read_archive(output, "model", FORMAT_VERSION)
    except OSError as error:
        raise InputError(f"Cannot write {output} ({error.strerror}); choose another place.") from None
    except InputError:
        raise InputError(f"{output} exists and is not a readable model; remove it or choose another name.") from None
