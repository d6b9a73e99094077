import pytest

from tests.actions.receivers import jack_server
from tests.feed.conftest import desktop, rig  # noqa: F401


@pytest.fixture
def synth(monkeypatch):
    with jack_server(monkeypatch) as synth:
        yield synth
