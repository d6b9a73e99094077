"""myolive quality"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from myolive.cli.options.reading import reading_options
from myolive.cli.options.reports import deliver, report_options

if TYPE_CHECKING:
    from myolive.quality.assessment import Assessment


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="FILE_FOLDER_OR_PROFILE...")
@click.option("--mains", type=click.Choice([50, 60]), help="The mains frequency. Default: from the spectrum.")
@click.option(
    "--relabel",
    type=click.Path(path_type=Path),
    metavar="PATH",
    help="Write a copy with the labels moved to the contractions: a .csv for one recording, or a folder.",
)
@report_options
@reading_options
def quality(
    paths: tuple[str, ...],
    mains: int | None,
    relabel: Path | None,
    as_json: bool,
    html: Path | None,
    reading: dict[str, Any],
) -> None:
    """Check the signal and labels of recordings.

    It says whether they are fit to train on, and what to mend. Give files, folders or the name of a profile.

    \b
    Examples:
      myolive quality ann
      myolive quality session/ --html quality.html
      myolive quality session.csv --relabel clean.csv
    """
    from myolive.evaluation.inputs import sort_inputs
    from myolive.evaluation.reports.quality import quality_report
    from myolive.quality.assessment import assess_all

    assessments = assess_all(sort_inputs(paths).wearings(reading, movement=False), mains)
    if relabel:
        _write_relabelled(assessments, relabel)
    deliver(quality_report(assessments), as_json, html)


def _write_relabelled(assessments: "list[Assessment]", target: Path) -> None:
    import os

    from myolive.errors import InputError
    from myolive.quality.label_faults import relabel
    from myolive.storage.writing import write_recording

    if not any(repetition.contraction for each in assessments for repetition in each.audit.repetitions):
        raise InputError("Relabelling needs labelled gestures and labelled rest; give recordings of both.")
    copies = [copy for each in assessments for copy in relabel(each.recordings, each.audit)]
    sources = [Path(copy.origin).resolve() for copy in copies]
    if target.suffix.lower() != ".csv":
        root = os.path.commonpath([source.parent for source in sources])
        paths = [target / source.relative_to(root).with_suffix(".csv") for source in sources]
    elif len(copies) == 1:
        paths = [target]
    else:
        raise InputError(f"There are {len(copies)} recordings to write; give --relabel a folder.")
    if len(set(paths)) < len(paths):
        raise InputError("Two recordings would be written under one name; rename one, or relabel them one at a time.")
    if taken := next((path for path in paths if os.path.lexists(path)), None):
        raise InputError(f"{taken} exists; give --relabel a new name.")
    for copy, path in zip(copies, paths, strict=True):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot make the folder {path.parent} ({error.strerror}); choose another.") from None
        write_recording(copy, path)
    click.echo(f"Wrote {len(paths)} relabelled recording{'s' * (len(paths) > 1)} to {target}", err=True)
