"""The bands in use, and what they share: the feeds, the recorder and the preferences."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from pyqtgraph.Qt import QtCore

from myolive.engine.recorder import Recorder
from myolive.errors import MyoliveError
from myolive.feed.feeds import Feeds
from myolive.feed.settings import FeedSettings
from myolive.ui.preferences import load_preferences
from myolive.ui.recordings import new_recording_path
from myolive.ui.session import Session
from myolive.ui.worker import Worker

_CLOSING_SECONDS = 2


class Opening(NamedTuple):
    """A band to open. A lone band needs no name; None is the usual source, or the usual model for it."""

    name: str = ""
    spec: str | None = None
    model: str | None = None


class Workspace(QtCore.QObject):
    """There is always at least one session, and the window's controls act on `current`.

    `open` blocks and raises. Every other method returns at once and reports through the signals.
    """

    changed = QtCore.Signal()
    bands_changed = QtCore.Signal()
    told = QtCore.Signal(str)
    failed = QtCore.Signal(str)
    recorded = QtCore.Signal(object)

    def __init__(self, caution: float | None = None) -> None:
        super().__init__()
        self.preferences = load_preferences()
        self.worker = Worker(self.failed.emit)
        self.feeds: Feeds | None = None
        self.feed_settings = FeedSettings()
        self.recorder: Recorder | None = None
        self._caution = caution
        self.current = self._new_session("")
        self.sessions = [self.current]

    def open(
        self,
        bands: Sequence[Opening],
        feeds: FeedSettings | None = None,
        reading: Mapping[str, Any] | None = None,
        speed: float = 1.0,
        loop: bool = False,
    ) -> None:
        """Prepare what the command line asked for. The sources start at the next `poll` that finds the feeds ready."""
        self.current.rename(bands[0].name)
        self.sessions += [self._new_session(band.name) for band in bands[1:]]
        self.bands_changed.emit()
        for session, band in zip(self.sessions, bands, strict=True):
            session.open(band.spec, band.model, None, reading, speed, loop)
        if feeds is not None:
            self._open_feeds(feeds)

    def poll(self) -> None:
        """Notice what has no signal of its own. Call it at least once a second."""
        for session in self.sessions:
            session.poll(may_start=self.feeds is None or self.feeds.ready)
        if self.recorder and self.recorder.finished:
            self.toggle_recording()

    def close(self) -> None:
        self.worker.close(_CLOSING_SECONDS)
        for session in self.sessions:
            session.close()
        for part in (self.feeds, self.recorder):
            if part is not None:
                part.close()
        self.preferences.save()

    def choose(self, session: Session) -> None:
        self.current = session
        self.changed.emit()

    def set_feeds(self, settings: FeedSettings, done: Callable[[], object], failed: Callable[[str], object]) -> None:
        def switch() -> None:
            before = self.feed_settings
            try:
                self._open_feeds(replace(settings, wait_for=0))
            except MyoliveError:
                self._open_feeds(before)
                raise
            if not settings.token:
                self.preferences.keep_feeds(settings)

        def report(_: None) -> None:
            done()
            self.told.emit("; ".join(self.feeds.descriptions) if self.feeds is not None else "The feeds are off.")

        self.worker.run(switch, report, failed)

    def toggle_recording(self) -> None:
        if recorder := self.recorder:
            self.recorder = None
            self.worker.run(recorder.close, lambda _: self.recorded.emit(recorder))
        else:
            try:
                self.recorder = Recorder(self.current.engine, new_recording_path())
            except MyoliveError as error:
                self.failed.emit(str(error))
        self.changed.emit()

    def _new_session(self, name: str) -> Session:
        return Session(self._caution, name, self.preferences)

    def _open_feeds(self, settings: FeedSettings) -> None:
        running, self.feeds, self.feed_settings = self.feeds, None, FeedSettings()
        if running is not None:
            running.close()
        self.feeds, self.feed_settings = Feeds(self.current.engine, settings) if settings else None, settings
