"""One report, rendered to a terminal or to a self-contained HTML page. All text is shown as text."""

import base64
import io
import json
import math
import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import jinja2
import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from myolive import __version__
from myolive.archive import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#8C7A00", "#444444")

Tone = Literal["", "good", "warn", "bad"]
_TERMINAL_STYLES = {"": "", "good": "green", "warn": "yellow", "bad": "bold red"}
_MOST_PAGE_ROWS = 500


def counted(number: int, one: str, many: str = "") -> str:
    return f"{number} {one if number == 1 else many or one + 's'}"


def shortened(name: str, most: int = 24) -> str:
    """For a plot, where a long name would squeeze out the data."""
    return name if len(name) <= most else name[: most - 1] + "…"


class Cell(NamedTuple):
    """A table value with a colour."""

    value: Any
    tone: Tone = ""


class _Shown(NamedTuple):
    text: str
    tone: Tone
    numeric: bool


@dataclass
class _Words:
    kind: Literal["heading", "text", "bullet"]
    text: str
    tone: Tone = ""


@dataclass
class _Table:
    columns: list[str]
    rows: list[list[_Shown]]
    caption: str
    terminal: bool
    page: bool
    kind = "table"

    @property
    def numeric(self) -> list[bool]:
        return [any(row[i].numeric for row in self.rows) for i in range(len(self.columns))]

    def rich(self) -> RichTable:
        table = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for name, numeric in zip(self.columns, self.numeric, strict=True):
            table.add_column(Text(name), justify="right" if numeric else "left", overflow="fold")
        for row in self.rows:
            table.add_row(*(Text(cell.text, _TERMINAL_STYLES[cell.tone]) for cell in row))
        return table


@dataclass
class _Plot:
    draw: Callable[["Figure"], object]
    caption: str
    size: tuple[float, float]
    kind = "plot"

    def png(self) -> str:
        import matplotlib
        from cycler import cycler
        from matplotlib.figure import Figure

        style = {
            "text.parse_math": False,
            "font.size": 9,
            "axes.prop_cycle": cycler(color=COLOURS),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "legend.frameon": False,
        }
        with matplotlib.rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
            warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
            figure = Figure(self.size, layout="constrained")
            self.draw(figure)
            figure.savefig(image := io.BytesIO(), format="png", dpi=150, metadata={"Software": None})
        return base64.b64encode(image.getvalue()).decode()


def _show(item: Any, digits: int) -> _Shown:
    value, tone = item if isinstance(item, Cell) else Cell(item)
    if value is None or (isinstance(value, Real) and not math.isfinite(value)):
        return _Shown("–", tone, True)
    if isinstance(value, Real):
        return _Shown(str(value) if isinstance(value, Integral) else f"{value:z.{digits}f}", tone, True)
    return _Shown(str(value), tone, False)


def _plain(value: Any) -> Any:
    """JSON values: numpy's types as Python's, without excess digits, and null for what is not finite."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return (round(value, 3) if abs(value) >= 1000 else float(f"{value:.6g}")) if math.isfinite(value) else None
    return value


@dataclass
class Report:
    """Headings, sentences, tables and plots, in the order they were added, and the figures as `data` for programs."""

    title: str
    data: dict[str, Any] = field(default_factory=dict)
    blocks: list[_Words | _Table | _Plot] = field(default_factory=list)

    def heading(self, text: str) -> None:
        self.blocks.append(_Words("heading", text))

    def text(self, text: str, tone: Tone = "") -> None:
        self.blocks.append(_Words("text", text, tone))

    def bullets(self, items: Iterable[str]) -> None:
        self.blocks += [_Words("bullet", item) for item in items]

    def table(
        self,
        columns: Sequence[str],
        rows: Iterable[Sequence[Any]],
        caption: str = "",
        *,
        digits: int | Sequence[int] = 1,
        terminal: bool = True,
        page: bool = True,
    ) -> None:
        """Values are text, numbers, None or `Cell`. `digits` may differ by column.

        A table can be left out of the `terminal`, or out of the `page` where a plot shows the same.
        """
        places = [digits] * len(columns) if isinstance(digits, int) else digits
        shown = [[_show(item, place) for item, place in zip(row, places, strict=True)] for row in rows]
        self.blocks.append(_Table(list(columns), shown, caption, terminal, page))

    def long_table(self, columns: Sequence[str], rows: Sequence[Sequence[Any]], in_terminal: int) -> None:
        """The terminal shows the first rows, and the page up to a few hundred."""
        for most, terminal in ((in_terminal, True), (_MOST_PAGE_ROWS, False)):
            caption = f"The first {most} of {len(rows)}; --json lists them all." if len(rows) > most else ""
            self.table(columns, rows[:most], caption, terminal=terminal, page=not terminal)

    def plot(self, draw: Callable[["Figure"], object], caption: str, size: tuple[float, float] = (9, 3.2)) -> None:
        """`draw` fills an empty figure of `size` inches. It is called only when HTML is written."""
        self.blocks.append(_Plot(draw, caption, size))

    def print(self, console: Console | None = None) -> None:
        console = console or Console()
        console.print(Text(self.title, "bold"))
        for block in self.blocks:
            if isinstance(block, _Table) and block.terminal:
                console.print(*([Text("\n" + block.caption, "italic")] if block.caption else []))
                console.print(block.rich(), "")
            elif isinstance(block, _Words) and block.kind == "heading":
                console.print(Text("\n" + block.text, "bold underline"))
            elif isinstance(block, _Words):
                item = RichTable.grid()
                item.add_row(*(["- "] if block.kind == "bullet" else []), Text(block.text, overflow="fold"))
                console.print(item, style=_TERMINAL_STYLES[block.tone])

    def json(self) -> str:
        return json.dumps(_plain(self.data), indent=1, allow_nan=False)

    def html(self) -> str:
        environment = jinja2.Environment(
            loader=jinja2.PackageLoader("myolive.evaluation.reports", "."), autoescape=True, trim_blocks=True
        )
        return environment.get_template("page.html").render(report=self, version=__version__)

    def write_html(self, path: str | os.PathLike[str]) -> None:
        page = self.html().encode(errors="replace")
        with replacing(path) as file:
            file.write(page)
