import pytest

from tests.feed.conftest import desktop  # noqa: F401


@pytest.fixture
def page(app):
    """The Actions page, shown, with the simulated arm at rest."""
    app.click("Actions")
    return app.window.page.actions_page
