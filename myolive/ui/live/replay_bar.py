"""Pausing and seeking a replay, with the true label beside the recognised gesture."""

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.recording import REST
from myolive.ui.parts import theme
from myolive.ui.parts.widgets import RIGHT, Canvas, Qt, button, clock_time, draw_text, row, shortened
from myolive.ui.state import playback
from myolive.ui.state.session import Session

_SKIP_SECONDS = 5
_SKIP_KEYS = {Qt.Key.Key_J: -_SKIP_SECONDS, Qt.Key.Key_L: _SKIP_SECONDS}


class ReplayBar(QtWidgets.QFrame):
    """Hidden unless the source is a replay."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._session = session
        self.play = button("Pause", self._toggle, "small", "Pause or play (Space). J and L skip five seconds.")
        self.play.setMinimumWidth(60)
        self.slider = _Slider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName("Place in the recording")
        self.slider.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.slider.actionTriggered.connect(lambda _: playback.seek(session, self.slider.sliderPosition()))
        self.time, self.verdict = _Words("Time", 104), _Words("True label", 250)
        self.setLayout(row(4, self.play, (self.slider, 1), self.time, self.verdict, 4, margin=6))
        self.hide()

    def refresh(self, recognised: str | None) -> None:
        replay = self._session.replay
        self.setVisible(replay is not None)
        if replay is None:
            return
        recording = replay.recording
        frames, rate = len(recording.emg), recording.rate
        self.play.setText("Pause" if self._playing else "Play")
        if not self.slider.isSliderDown():
            self.slider.setRange(0, frames)
            self.slider.setSingleStep(round(rate))
            self.slider.setPageStep(round(_SKIP_SECONDS * rate))
            self.slider.setValue(replay.position)
        self.time.say(f"{clock_time(replay.position / rate)} / {clock_time(frames / rate)}", theme.MUTED)
        truth = recording.labels[max(0, replay.position - 1)]
        if not (truth and recognised):
            self.verdict.say(f"Labelled {truth}" if truth else "No label here", theme.MUTED)
        elif truth == recognised:
            self.verdict.say(f"✓ Labelled {truth}", theme.MUTED if truth == REST else theme.GOOD)
        else:
            self.verdict.say(f"✗ Labelled {shortened(truth, 12)}, got {recognised}", theme.WARNING)

    def take_key(self, event: QtGui.QKeyEvent) -> bool:
        """Whether the key was one of these."""
        if not (replay := self._session.replay):
            return False
        if event.key() == Qt.Key.Key_Space:
            self._toggle()
        elif event.key() in _SKIP_KEYS:
            playback.seek(self._session, replay.position + round(_SKIP_KEYS[event.key()] * replay.recording.rate))
        else:
            return False
        return True

    @property
    def _playing(self) -> bool:
        replay = self._session.replay
        return bool(replay and not replay.paused and self._session.running)

    def _toggle(self) -> None:
        playback.pause(self._session, self._playing)


class _Slider(QtWidgets.QSlider):
    def mousePressEvent(self, event: QtGui.QMouseEvent) -> None:
        """A click goes to that place, where Qt would go one page toward it."""
        self.setSliderDown(True)
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QtGui.QMouseEvent) -> None:
        self.setSliderPosition(
            QtWidgets.QStyle.sliderValueFromPosition(0, self.maximum(), event.pos().x(), self.width())
        )

    def mouseReleaseEvent(self, event: QtGui.QMouseEvent) -> None:
        self.setSliderDown(False)


class _Words(Canvas):
    """Unlike a label, it never lays the window out again."""

    def __init__(self, name: str, width: int) -> None:
        super().__init__(name)
        self.text, self._colour = "", theme.MUTED
        self.setFixedWidth(width)

    def say(self, text: str, colour: str) -> None:
        if (text, colour) != (self.text, self._colour):
            self.text, self._colour = text, colour
            self.setAccessibleDescription(text)
            self.update()

    def draw(self, painter: QtGui.QPainter) -> None:
        draw_text(painter, QtCore.QRectF(self.rect()), self.text, self._colour, RIGHT)
