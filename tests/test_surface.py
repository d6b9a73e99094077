"""Nothing that was released may go: names, arguments, flags, routes and event fields. More may come."""

import pytest

from tests import surface
from tests.support import PATIENCE


def released(kind):
    lines = (line for path in surface.STORED.glob("surface-*.txt") for line in path.read_text("utf-8").splitlines())
    facts = {line for line in lines if line.startswith(f"{kind} ")}
    assert facts
    return facts


@pytest.mark.parametrize("kind", ["python", "command", "schema"])
def test_what_was_released_is_still_there(kind):
    assert sorted(released(kind).difference(getattr(surface, f"{kind}_facts")())) == []


def test_clients_still_get_what_they_got():
    facts = released("feed")
    assert sorted(facts - surface.feed_facts(PATIENCE, facts)) == []
