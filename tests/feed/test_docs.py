"""The examples in the pages about the feed."""

import json
import re
import sys

import pytest

from tests.feed.rig import EXAMPLES, SCHEMA, Process

NAMES = "how-to/programs.md", "reference/feed.md", "how-to/two-bands.md"
PAGE = "".join((EXAMPLES.parent / "docs" / name).read_text("utf-8") for name in NAMES)


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


@pytest.mark.parametrize("code", blocks("python"), ids=["for", "async", "callback", "two bands"])
def test_the_python_examples_run(code):
    with Process(sys.executable, "-c", code) as process:
        assert (process.finish(), process.err) == (0, [])
    assert process.out


def test_the_events_fit_the_schema_which_refuses_a_broken_one():
    SCHEMA.check_schema(SCHEMA.schema)
    start, end = map(json.loads, blocks("json")[0].splitlines())
    assert SCHEMA.is_valid(start)
    assert SCHEMA.is_valid(end)
    assert not SCHEMA.is_valid(start | {"type": "end"})
    assert not SCHEMA.is_valid(start | {"gesture": "rest"})
