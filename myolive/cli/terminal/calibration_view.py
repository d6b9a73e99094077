"""A calibration's snapshot drawn in the terminal. All text goes through `Text`, so names are never markup."""

import math
from collections.abc import Mapping
from itertools import pairwise

from rich import box
from rich.console import Console, Group, RenderableType
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from myolive.calibration.methods import Method
from myolive.calibration.movements import Trail, framed
from myolive.calibration.snapshot import ACTION_LABELS, EFFORT_ENOUGH, Action, Mark, Result, Snapshot

KEYS: dict[Action, str] = {
    "pause": " ",
    "resume": " ",
    "redo": "r",
    "continue": "c",
    "keep": "k",
    "skip": "s",
    "drop": "d",
    "tryout": "t",
    "finish": "f",
}
METHOD_KEYS = {"m": "classifier", "u": "unbiased", "g": "smoothing"}
_MARKS: dict[Mark, tuple[str, str]] = {
    "todo": (".", "dim"),
    "current": (">", "bold"),
    "good": ("#", "cyan"),
    "weak": ("+", "yellow"),
    "skipped": ("x", "dim"),
}
_BAR = 36
_TRAIL_ROWS = 7
_MOST_NAMED_COLUMNS = 6


def draw(snapshot: Snapshot, heading: str) -> RenderableType:
    style = "bold reverse" if snapshot.phase == "hold" else "bold"
    parts: list[RenderableType] = [Text(f" {snapshot.title} ", style), Text(snapshot.instruction), Text()]
    if snapshot.waiting:
        parts += [Text(snapshot.waiting, "yellow"), Text()]
    if snapshot.phase:
        parts += [_beside(_meters(snapshot), _trail(snapshot.trail)) if snapshot.trail else _meters(snapshot), Text()]
    if snapshot.stage in ("fit", "rest") and any(snapshot.pods):
        parts.append(Text("Pods: " + "  ".join(f"{i} {fault or 'ok'}" for i, fault in enumerate(snapshot.pods, 1))))
    if snapshot.stage == "gestures":
        parts += [_repetitions(snapshot), Text()]
    if snapshot.stage == "tryout":
        score = f"{sum(trial.correct for trial in snapshot.trials)} of {len(snapshot.trials)}"
        parts.append(Text(f"Recognised: {snapshot.recognised or '-'}    Score: {score}"))
    if snapshot.stage in ("result", "score") and snapshot.result:
        parts += [draw_result(snapshot.result), *_notes(snapshot), Text()]
    if snapshot.method:
        parts.append(draw_methods(snapshot.method, snapshot.results, keys=True))
    parts += [Text(snapshot.feedback, "cyan" if snapshot.feedback_ok else "bold yellow"), _keys(snapshot)]
    return Panel(Group(*parts), title=Text(heading), title_align="left")


def draw_result(result: Result) -> RenderableType:
    """Gestures are numbered, as they are for the keys that redo one."""
    numbered = len(result.labels) > _MOST_NAMED_COLUMNS or max(map(len, result.labels)) > 10
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1 - (len(result.labels) > 12)))
    table.add_column("asked \\ recognised, %", no_wrap=True, max_width=24)
    for number, label in enumerate(result.labels):
        table.add_column(Text(str(number) if numbered else label), justify="right")
    for number, (label, row) in enumerate(zip(result.labels, result.confusion, strict=True)):
        cells = [
            Text(f"{100 * share:.0f}", "cyan" if at == number else "yellow") if share >= 0.005 else Text(".", "dim")
            for at, share in enumerate(row)
        ]
        table.add_row(Text(f"{number} {label}"), *cells)
    advice = Text(" ".join(result.advice))
    return Group(table, Text(), advice) if result.total else advice


def draw_methods(method: Method, results: Mapping[Method, Result], keys: bool = False) -> RenderableType:
    """The held-out result of the method in use, and of each of its alternatives."""
    others = method.alternatives()
    grid = Table.grid(padding=(0, 2))
    for key, each in {"": method, **{key: others[change] for key, change in METHOD_KEYS.items()}}.items():
        figures = results[each].figures if each in results else "..."
        lead = Text(key if keys else "", "bold") if key else Text("In use")
        grid.add_row(lead, Text(each.title), Text(figures, "dim" if key else "cyan"))
    return grid


class Transcript:
    """A line for each change, where the output is a file or a pipe."""

    def __init__(self, console: Console, attended: bool) -> None:
        self._console, self._attended = console, attended
        self._before = Snapshot()
        self._compared: Method | None = None

    def update(self, snapshot: Snapshot) -> None:
        before, self._before = self._before, snapshot
        if snapshot.stage == "failed":
            return
        if snapshot.waiting != before.waiting:
            self._say(snapshot.waiting)
        if snapshot.title != before.title or (snapshot.phase == "countdown" and before.phase != "countdown"):
            self._step(snapshot)
        if (
            snapshot.stage == "result"
            and snapshot.method
            and not snapshot.comparing
            and snapshot.method != self._compared
        ):
            self._compared = snapshot.method
            self._console.print(draw_methods(snapshot.method, snapshot.results, self._attended))

    def _step(self, snapshot: Snapshot) -> None:
        if snapshot.phase not in ("hold", "relax"):
            self._say(snapshot.feedback)
        self._say(f"{snapshot.title}. {snapshot.instruction}")
        if snapshot.stage == "result" and snapshot.result:
            self._compared = None
            self._console.print(draw_result(snapshot.result), *_notes(snapshot), sep="\n")
        if snapshot.actions and not snapshot.phase and self._attended:
            self._console.print(_keys(snapshot))

    def _say(self, line: str) -> None:
        if line:
            self._console.print(Text(line.strip()), soft_wrap=True)


def _notes(snapshot: Snapshot) -> list[Text]:
    return [Text(note, "yellow" if snapshot.notes_warn else "") for note in snapshot.notes]


def _meters(snapshot: Snapshot) -> Table:
    goal = None if snapshot.motion else EFFORT_ENOUGH
    effort = _bar(snapshot.effort, "cyan" if snapshot.effort >= (goal or 0) else "yellow", goal)
    grid = Table.grid(padding=(0, 2))
    phase = {
        "countdown": "Starts in",
        "hold": "Make it within" if snapshot.brief else "Go on for",
        "relax": "Relax for",
        "": "",
    }[snapshot.phase]
    grid.add_row(phase, _bar(snapshot.phase_progress, "bold"), f"{math.ceil(snapshot.seconds_left)} s")
    grid.add_row("Effort", effort, "")
    grid.add_row("Progress", _bar(snapshot.progress, "none"), f"{snapshot.progress:.0%}")
    return grid


def _beside(left: RenderableType, right: RenderableType) -> Table:
    grid = Table.grid(padding=(0, 2))
    grid.add_row(left, right)
    return grid


def _trail(trail: Trail) -> Text:
    """From o to @. A character is about twice as tall as it is wide."""
    cells = [[" "] * 2 * _TRAIL_ROWS for _ in range(_TRAIL_ROWS)]
    points = framed(trail)
    halfway = [((x + u) / 2, (y + v) / 2) for (x, y), (u, v) in pairwise(points)]
    for (x, y), mark in (*((point, "*") for point in points + halfway), (points[0], "o"), (points[-1], "@")):
        cells[int(y * _TRAIL_ROWS)][int(x * 2 * _TRAIL_ROWS)] = mark
    return Text.assemble(*(("".join(line) + "\n", "cyan") for line in cells), (" Last motion", "dim"), no_wrap=True)


def _bar(share: float, style: str, mark: float | None = None) -> Text:
    filled = round(share * _BAR)
    cells = ["█"] * filled + ["░"] * (_BAR - filled)
    if mark is not None:
        cells[round(mark * _BAR)] = "|"
    return Text.assemble(("".join(cells[:filled]), style), ("".join(cells[filled:]), "dim"))


def _repetitions(snapshot: Snapshot) -> Text:
    rows = [
        Text.assemble(f"{gesture} ", *(_MARKS[mark] for mark in marks))
        for gesture, marks in snapshot.repetitions.items()
    ]
    return Text("   ").join(rows)


def _keys(snapshot: Snapshot) -> Text:
    labels = ACTION_LABELS.copy()
    if snapshot.weakest:
        labels.update({"redo": f"Redo {snapshot.weakest}", "drop": f"Leave {snapshot.weakest} out"})
    keys = [(KEYS[action].replace(" ", "space"), labels[action]) for action in snapshot.actions]
    if snapshot.stage in ("result", "score"):
        keys.append(("1-9", "Redo by number"))
    pieces = [
        Text.assemble((key, "bold"), (f" {label}".replace(" ", "\N{NO-BREAK SPACE}"), "dim"))
        for key, label in [*keys, ("q", "Quit")]
    ]
    return Text("   ").join(pieces)
