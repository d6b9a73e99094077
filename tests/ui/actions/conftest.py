import pytest

from myolive.ui.actions.controller import ActionsController
from myolive.ui.actions.page import ActionsPage
from tests.feed.conftest import desktop  # noqa: F401


@pytest.fixture
def page(app):
    """The Actions page, shown, with the simulated arm at rest."""
    page = ActionsPage(ActionsController(app.session))
    page.controller.failed.connect(app.session.failed)
    page.resize(1000, 380)
    page.show()
    yield page
    page.controller.close()
    page.close()
