import numpy as np
import pytest
from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.acquisition.simulated.forearm import Arm
from myolive.acquisition.source import StreamFormat
from myolive.engine.live.messages import Frames
from myolive.recording import REST
from myolive.storage.writing import write_recording
from myolive.ui.live.signals import Signals
from myolive.ui.live.tape import Tape
from myolive.ui.parts import theme
from myolive.ui.state.preferences import Preferences
from tests.ui.driver import Qt, pixels

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def signals(qtbot, themed):
    qtbot.addWidget(card := Signals(Preferences()))
    card.resize(900, 400)
    card.show()
    return card


def play(signals, emg):
    tape = Tape(StreamFormat(""))
    tape.add(Frames(emg, len(emg)))
    signals.plot.begin(tape)
    return tape


def drag(widget, by):
    for kind, x in ((QtCore.QEvent.Type.MouseButtonPress, 10), (QtCore.QEvent.Type.MouseMove, 10 + by)):
        event = QtGui.QMouseEvent(kind, QtCore.QPointF(x, 50), LEFT, LEFT, Qt.KeyboardModifier.NoModifier)
        QtWidgets.QApplication.sendEvent(widget, event)


@pytest.mark.parametrize("zooms", [0, 2])
def test_the_scale_bar_measures_the_signal_as_drawn(signals, zooms):
    emg = np.zeros((2000, 8))
    emg[:, 3] = 15 * np.sign(np.sin(np.arange(2000) / 20))
    play(signals, emg)
    plot = signals.plot
    plot.zoom_height(zooms)
    top = round(plot.lanes_top + 3 * plot.lane_height)
    lane = pixels(plot)[top : top + round(plot.lane_height)]
    rows = np.flatnonzero(((lane & 0xFF) > 128).any(1))
    assert np.ptp(rows) == pytest.approx(30 / plot.lane_units * plot.lane_height, abs=2)
    assert 0.4 < signals.scale.units / plot.lane_units <= 1.2


def test_frozen_traces_stand_still_can_be_dragged_back_and_catch_up(signals):
    tape, plot = play(signals, Arm().perform([("fist", 10), (REST, 10)]).emg), signals.plot
    signals.freeze.click()
    still = pixels(plot)
    tape.add(Frames(np.full((20_000, 8), 100), 24_000))
    plot.advance(1)
    plot.redraw()
    assert np.array_equal(pixels(plot), still)
    drag(plot, 600)
    assert plot.now == pytest.approx(15)
    middle = plot.now - plot.width() / 2 / plot.zoom
    plot.zoom_time(1)
    assert plot.now - plot.width() / 2 / plot.zoom == pytest.approx(middle)
    signals.freeze.click()
    assert plot.now == 120


def test_a_brief_gesture_is_marked_and_named_although_it_has_no_length(signals):
    tape = play(signals, np.zeros((2000, 8)))
    tape.start_gesture("double tap", 7)
    tape.end_gesture(7)
    inked = (pixels(signals.plot)[:18] == QtGui.QColor(theme.gesture_colour("double tap")).rgb()).any(0)
    assert np.ptp(np.flatnonzero(inked)) > 50


def test_a_replay_is_paused_and_sought_with_its_true_labels_beside_the_recognised(launch, tmp_path):
    script = [(REST, 100), ("fist", 3), (REST, 2), ("open", 3), (REST, 1)]
    write_recording(Arm().perform(script), file := tmp_path / "labelled.csv")
    app = launch(f"replay:{file}", speed=4)
    bar = app.live.replay
    app.click("Pause")
    app.until(lambda: bar.play.text() == "Play")
    assert app.session.replay.paused
    app.qtbot.mouseClick(bar.slider, LEFT, pos=QtCore.QPoint(round(bar.slider.width() * 98 / 109), 5))
    app.until(lambda: app.live.history.seconds == pytest.approx(98, abs=0.5))
    assert app.live.history.read(19_000, 19_100).any()
    app.press(Qt.Key.Key_Space)
    app.until_notice("The replay has ended")
    app.until(lambda: len(app.live.tape.spans) == 2)
    for recognised, true in zip(app.live.tape.spans, app.live.tape.truth, strict=True):
        assert recognised.gesture == true.gesture
        assert 0 < recognised.start - true.start < 1

    app.press(Qt.Key.Key_J)
    app.until(lambda: app.live.history.seconds == pytest.approx(104, abs=0.1))
    app.until(lambda: bar.verdict.text == "Labelled rest")
    assert app.session.replay.paused
