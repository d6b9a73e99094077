from functools import cache

import pytest
from pyqtgraph.Qt import QtWidgets

from myolive.engine.demo import model as demo
from myolive.ui.parts.theme import apply_theme
from myolive.ui.state.workspace import Opening
from tests.ui.driver import Driver

trained_once = cache(demo.simulated_model)


@pytest.fixture(scope="session")
def themed(qapp):
    apply_theme(qapp)


@pytest.fixture
def launch(qtbot, themed, monkeypatch):
    """Opens the app on a source, which runs at `speed` times real time."""
    monkeypatch.setattr(demo, "simulated_model", trained_once)

    def open_window(source="sim", speed=10, model=None, bands=(), restore=False, **options):
        driver = Driver(qtbot)
        qtbot.addWidget(driver.window)
        driver.workspace.open(bands or [Opening("", source, model)], speed=speed, **options)
        if restore:
            driver.workspace.restore()
        for session in driver.workspace.sessions:
            session.speeds |= {"sim": speed, "replay": speed}
        driver.workspace.poll()
        return driver

    return open_window


@pytest.fixture
def app(launch):
    driver = launch()
    driver.until_streaming()
    return driver


@pytest.fixture
def answer_with(monkeypatch):
    """Stands in for the platform's file dialogs."""

    def answer(path):
        for name in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QtWidgets.QFileDialog, name, lambda *_: (str(path), ""))

    return answer
