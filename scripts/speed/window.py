"""The window's frame rate and CPU use, and the delay of events while it is hidden or stalled.

    xvfb-run -a -s "-screen 0 1280x720x24 -dpi 96" python scripts/speed/window.py

The source is the simulator in real time. CPU is the whole process's, the simulator and recognition included;
the X server is a process of its own and is not counted.
"""

import argparse
import os
import tempfile
import threading
import time
from collections.abc import Callable
from unittest import mock

import numpy as np
from pyqtgraph.Qt import QT_LIB, QtCore

from myolive.acquisition.ring import RingBuffer
from myolive.engine.live.messages import Step
from myolive.ui.application import make_application, run_window
from myolive.ui.frame.window import Window
from myolive.ui.state.session import Session
from myolive.ui.state.workspace import Opening, Workspace

_WARM_UP_SECONDS = 3


class PaintClock(QtCore.QObject):
    def __init__(self) -> None:
        super().__init__()
        self.times: list[float] = []

    def eventFilter(self, watched: QtCore.QObject, event: QtCore.QEvent) -> bool:
        if event.type() == QtCore.QEvent.Type.Paint:
            self.times.append(time.perf_counter())
        return False


class Delays:
    """From the source's handing over the last frame of a window to the decision's reaching a subscriber's thread."""

    def __init__(self, session: Session) -> None:
        self.seconds: list[float] = []
        self._written: dict[int, float] = {}
        self._steps = session.engine.subscribe(Step)
        self._count = 0
        threading.Thread(target=self._listen, daemon=True).start()

    def watch(self, write: Callable[[RingBuffer, np.ndarray], None]) -> Callable[[RingBuffer, np.ndarray], None]:
        def stamped(ring: RingBuffer, frames: np.ndarray) -> None:
            self._written |= dict.fromkeys(range(self._count + 1, self._count + len(frames) + 1), time.perf_counter())
            self._count += len(frames)
            write(ring, frames)

        return stamped

    def _listen(self) -> None:
        for step in self._steps:
            assert isinstance(step, Step)
            self.seconds.append(time.perf_counter() - self._written[step.sample])


def draw(seconds: float) -> None:
    loop = QtCore.QEventLoop()
    QtCore.QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def spin(seconds: float) -> None:
    """The worst stall: Python code that never waits, and so competes for the interpreter's lock."""
    end = time.perf_counter() + seconds
    while time.perf_counter() < end:
        pass


def measure(window: Window, delays: Delays, seconds: float) -> None:
    window.live.plot.installEventFilter(paints := PaintClock())
    draw(_WARM_UP_SECONDS)
    print(f"{QT_LIB}, {window.width()}×{window.height()} at scale {window.devicePixelRatioF():g}, {seconds:g} s a row")
    print(f"{'window':18}{'frames/s':>9}{'p99 frame':>11}{'CPU':>7}{'decision delay p50':>20}{'p99':>9}")
    rows = {"raw": draw, "smoothed": draw, "hidden": draw, "stalled, waiting": time.sleep, "stalled, busy": spin}
    for name, pass_time in rows.items():
        window.live.signals.show_smoothed(name == "smoothed")
        window.setVisible(name != "hidden")
        draw(0.5)
        paints.times.clear()
        delays.seconds.clear()
        began, used = time.perf_counter(), time.process_time()
        pass_time(seconds)
        elapsed = time.perf_counter() - began
        cpu = (time.process_time() - used) / elapsed
        frame = f"{1000 * np.percentile(np.diff(paints.times), 99):.1f} ms" if len(paints.times) > 1 else "-"
        median, worst = 1000 * np.percentile(delays.seconds, (50, 99))
        print(f"{name:18}{len(paints.times) / elapsed:9.1f}{frame:>11}{cpu:7.1%}{median:17.2f} ms{worst:6.2f} ms")
    window.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=float, default=20, help="for each row")
    seconds = parser.parse_args().seconds
    with tempfile.TemporaryDirectory() as home:
        os.environ["MYOLIVE_HOME"] = home
        make_application()
        window = Window(Workspace())
        delays = Delays(window.session)
        with mock.patch.object(RingBuffer, "write", delays.watch(RingBuffer.write)):
            window.workspace.open([Opening(spec="sim")])
            QtCore.QTimer.singleShot(0, lambda: measure(window, delays, seconds))
            run_window(window)


if __name__ == "__main__":
    main()
