"""Where an evaluation went wrong: a timeline of each wearing, and a list to find the places by."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import accumulate
from pathlib import PurePath
from typing import TYPE_CHECKING

from myolive.evaluation.reports.page import COLOURS, Report, shortened
from myolive.evaluation.scoring import Moment, Tally
from myolive.recording import REST
from myolive.storage.wearings import Wearing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_IN_TERMINAL = 10
_MOST_WEARINGS, _MOST_LANES = 6, 30
# Each verdict's words, colour and marker.
_LOOKS = {
    "clean": ("clean", "#c3ccd6", ""),
    "extra": ("extra start", COLOURS[1], "P"),
    "wrong": ("wrong gesture", COLOURS[3], "X"),
    "missed": ("missed", COLOURS[0], "o"),
    "false": ("false start", COLOURS[7], "v"),
}


def _by_wearing(people: Mapping[str, Tally], wearings: Sequence[Wearing]) -> list[list[Moment]]:
    """Each wearing's moments, in the order of its files and of time."""
    by_file = defaultdict(list)
    for tally in people.values():
        for moment in tally.moments:
            by_file[moment.file].append(moment)
    return [[m for r in wearing.recordings for m in sorted(by_file.pop(r.origin, []))] for wearing in wearings]


def _mistakes(moments: Sequence[Moment]) -> list[Moment]:
    return [moment for moment in moments if moment.verdict != "clean"]


def mistakes_in(people: Mapping[str, Tally], wearings: Sequence[Wearing]) -> list[Moment]:
    return [moment for moments in _by_wearing(people, wearings) for moment in _mistakes(moments)]


def add_mistakes(report: Report, people: Mapping[str, Tally], wearings: Sequence[Wearing]) -> None:
    faulty = [
        (w, moments) for w, moments in zip(wearings, _by_wearing(people, wearings), strict=True) if _mistakes(moments)
    ]
    if not faulty:
        return
    report.heading("Mistakes")
    drawn = sorted(faulty, key=lambda pair: -len(_mistakes(pair[1])))[:_MOST_WEARINGS]
    caption = "Every tested gesture, in the order of the files."
    if len(drawn) < len(faulty):
        caption += f" These {len(drawn)} wearings have the most mistakes."
    height = 0.7 + sum(0.6 + 0.2 * len(_lanes(moments)) for _, moments in drawn)
    report.plot(partial(_draw, drawn), caption, (9, height))

    columns = ["Wearing", "File", "At (s)", "Label", "Mistake", "Started"]
    rows = [
        [wearing.name, PurePath(m.file).name, m.start, m.label, _LOOKS[m.verdict][0], _started(m)]
        for wearing, moments in faulty
        for m in _mistakes(moments)
    ]
    skip = len(wearings) == 1
    report.long_table(columns[skip:], [row[skip:] for row in rows], _MOST_IN_TERMINAL)


def _started(moment: Moment) -> str:
    return shortened(", ".join(moment.heard), 60) or "nothing"


def _lanes(moments: Sequence[Moment]) -> list[str]:
    """The labels to draw. Where not all fit, those with mistakes."""
    labels = list(dict.fromkeys(moment.label for moment in moments))
    if len(labels) > _MOST_LANES:
        labels = list(dict.fromkeys(moment.label for moment in _mistakes(moments)))[:_MOST_LANES]
    return sorted(labels, key=lambda label: label == REST)


def _draw(drawn: Sequence[tuple[Wearing, list[Moment]]], figure: "Figure") -> None:
    from matplotlib.lines import Line2D

    heights = [1 + len(_lanes(moments)) for _, moments in drawn]
    panels = figure.subplots(len(drawn), squeeze=False, height_ratios=heights)[:, 0]
    for axes, (wearing, moments) in zip(panels, drawn, strict=True):
        _draw_wearing(axes, wearing, moments)
    panels[-1].set_xlabel("Time (s), with the files end to end")
    keys = [
        Line2D([], [], ls="", label=words, color=colour, marker=mark or "s") for words, colour, mark in _LOOKS.values()
    ]
    figure.legend(handles=keys, loc="outside upper right", ncols=len(keys))


def _draw_wearing(axes: "Axes", wearing: Wearing, moments: Sequence[Moment]) -> None:
    edges = [0, *accumulate(recording.seconds for recording in wearing.recordings)]
    begins = {recording.origin: edge for recording, edge in zip(wearing.recordings, edges, strict=False)}
    lanes = _lanes(moments)
    for verdict, (_, colour, marker) in _LOOKS.items():
        if not (mine := [m for m in moments if m.verdict == verdict and m.label in lanes]):
            continue
        rows, starts = [lanes.index(m.label) for m in mine], [begins[m.file] + m.start for m in mine]
        widths = [moment.stop - moment.start for moment in mine]
        axes.barh(rows, widths, 0.7, starts, color=colour, alpha=0.45 if marker else 1)
        # In a long wearing a bar is thinner than a line, so a mistake gets a marker too.
        middles = [start + width / 2 for start, width in zip(starts, widths, strict=True)]
        axes.plot(middles, rows, ls="", marker=marker, color=colour, clip_on=False)
    axes.set_yticks(range(len(lanes)), [shortened(label) for label in lanes])
    axes.set(xlim=(0, edges[-1]), ylim=(len(lanes) - 0.4, -0.6))
    axes.set_title(shortened(wearing.name, 80), loc="left", fontsize=9, pad=3)
