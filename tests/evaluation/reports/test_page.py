import io
import json

import numpy as np
from rich.console import Console

from myolive.evaluation.reports.page import Cell, Report

NAME = r"<script>[bold]$\x$ :smile: 拳"


def sample():
    report = Report(NAME)
    report.heading(NAME)
    report.text(NAME)
    report.bullets([NAME])
    report.table([NAME, "b"], [[Cell(NAME, "bad"), 1.26], ["none", np.nan]], NAME)
    report.table(["page only"], [[np.int64(7)]], terminal=False)
    report.plot(lambda figure: figure.suptitle(NAME), NAME)
    return report


def test_the_terminal_shows_text_as_it_is():
    sample().print(Console(file=(out := io.StringIO()), width=200))
    assert out.getvalue().count(NAME) == 7
    assert "1.3" in out.getvalue()
    assert "nan" not in out.getvalue()
    assert "page only" not in out.getvalue()


def test_the_page_is_escaped_and_self_contained(tmp_path):
    sample().write_html(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert page.count("src=") == page.count('src="data:image/png;base64,') == 1
    assert "page only" in page


def test_json_holds_plain_values():
    report = Report("", {"a": np.array([1 / 3, np.nan]), 2: (np.int64(3), np.inf, 36_000.125)})
    assert json.loads(report.json()) == {"a": [0.333333, None], "2": [3, None, 36_000.125]}
