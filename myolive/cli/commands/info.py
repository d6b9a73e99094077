"""myolive info"""

import os
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import click

from myolive.cli.options.reading import reading_options

if TYPE_CHECKING:
    from myolive.recognition.model.model import Model
    from myolive.recording import Recording


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="FILE_FOLDER_OR_PROFILE...")
@click.option("--json", "as_json", is_flag=True, help="Print JSON: an object for one file or profile, else a list.")
@reading_options
def info(paths: tuple[str, ...], as_json: bool, reading: dict[str, Any]) -> None:
    """Describe recordings and models. It shows what was assumed in reading them.

    \b
    Examples:
      myolive info recording.csv
      myolive info takes --label-pattern '*M{label}T*'
      myolive info me.model --json
    """
    import json

    found = _describe(paths, reading)
    if as_json:
        one = len(paths) == 1 and not os.path.isdir(paths[0])  # noqa: PTH112
        click.echo(json.dumps(found[0] if one else found, indent=2))
        return
    shown: set[str] = set()
    for facts in found:
        # Files of one kind have the same notes: give each once.
        notes = [note for note in facts.get("notes", ()) if note not in shown or len(paths) == len(found)]
        shown.update(notes)
        rows = _recording_rows(facts) if facts["kind"] == "recording" else _model_rows(facts)
        lines = [facts["path"], *(f"  {name:<15} {value}" for name, value in rows), *(f"  - {note}" for note in notes)]
        for line in lines:
            click.echo("".join(mark if mark.isprintable() else repr(mark)[1:-1] for mark in line))


def _describe(paths: tuple[str, ...], reading: Mapping[str, Any]) -> list[dict[str, Any]]:
    from myolive.storage.reading import read_each

    models = {path: {"kind": "model", "path": path, **model.summary()} for path in paths if (model := _model(path))}
    recordings = iter(read_each([path for path in paths if path not in models], **reading))
    return [
        facts
        for path in paths
        for facts in ([models[path]] if path in models else map(_recording_facts, next(recordings)))
    ]


def _model(path: str) -> "Model | None":
    """The model of this name, or None if it names recordings."""
    from myolive.archive import is_archive
    from myolive.errors import InputError
    from myolive.storage.models import load_model, profile_behind

    if os.path.exists(path):  # noqa: PTH110
        return load_model(path) if is_archive(path) else None
    try:
        return load_model(path)
    except InputError:
        if profile_behind(path):
            raise
        raise InputError(f"There is no file, folder or profile named {path!r}; give a recording or a model.") from None


def _recording_facts(recording: "Recording") -> dict[str, Any]:
    labels: dict[str, dict[str, int]] = {}
    for span in recording.spans():
        counts = labels.setdefault(span.label, {"frames": 0, "stretches": 0})
        counts["frames"] += span.stop - span.start
        counts["stretches"] += 1
    return {
        "kind": "recording",
        "path": recording.origin,
        "frames": len(recording.emg),
        "channels": recording.channels,
        "rate": recording.rate,
        "seconds": recording.seconds,
        "rectified": recording.rectified,
        "simulated": recording.simulated,
        "range": [recording.emg.min().item(), recording.emg.max().item()],
        "labels": labels,
        "gaps": [{"frame": at, "lost": lost} for at, lost in recording.gaps.items()],
        "extras": {name: values[0].size for name, values in recording.extras.items()},
        "notes": list(recording.notes),
    }


def _recording_rows(facts: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    kind = ("simulated, " if facts["simulated"] else "") + ("rectified" if facts["rectified"] else "signed")
    low, high = facts["range"]
    yield "signal", f"{facts['channels']} channel(s) at {facts['rate']:g} Hz, {kind}, from {low:g} to {high:g}"
    yield "length", f"{facts['frames']} frames, {facts['seconds']:.1f} s"
    labels = (
        f"{name or '(unlabelled)'} {counts['frames'] / facts['rate']:.1f} s"
        + (f" in {counts['stretches']} stretches" if counts["stretches"] > 1 else "")
        for name, counts in facts["labels"].items()
    )
    yield "labels", ", ".join(labels)
    if gaps := facts["gaps"]:
        yield "gaps", f"{len(gaps)}, with {sum(gap['lost'] for gap in gaps)} frames known to be lost"
    if extras := facts["extras"]:
        yield "extras", ", ".join(name if width == 1 else f"{name} ({width})" for name, width in extras.items())


def _model_rows(facts: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for name, value in facts.items():
        if name not in ("path", "notes"):
            yield name.replace("_", " "), _plain(value)


def _plain(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping):
        return ", ".join(f"{name} {_plain(inner)}" for name, inner in value.items()) or "none"
    if isinstance(value, list | tuple):
        return ", ".join(map(_plain, value)) or "none"
    return "none" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)
