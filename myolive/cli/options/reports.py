"""The forms a report can take, shared by `quality` and `evaluate`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from myolive.cli.options.common import bundle

if TYPE_CHECKING:
    from myolive.evaluation.reports.page import Report


def _check_page(context: click.Context, parameter: click.Parameter, path: Path | None) -> Path | None:
    # Before the work, and so that a forgotten file name cannot turn a recording into the page.
    if path and path.suffix.lower() not in (".html", ".htm"):
        raise click.BadParameter(f"the name {str(path)!r} must end in .html")
    if path and not path.parent.is_dir():
        raise click.BadParameter(f"there is no folder {str(path.parent)!r}")
    return path


report_options = bundle(
    click.option("--json", "as_json", is_flag=True, help="Print the figures as JSON instead of tables."),
    click.option(
        "--html",
        type=click.Path(dir_okay=False, path_type=Path),
        callback=_check_page,
        help="Also write a self-contained page with plots.",
    ),
)


def deliver(report: "Report", as_json: bool, html: Path | None) -> None:
    # The page first: a closed pipe ends the command.
    if html:
        report.write_html(html)
        click.echo(f"Wrote {html}", err=True)
    if as_json:
        click.echo(report.json())
    else:
        report.print()
