"""The bands in use, and what they share: the feeds, the recorder and the preferences."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from pyqtgraph.Qt import QtCore

from myolive.engine.choosing.sources import check_sources
from myolive.engine.live.bands import Bands, check_band_names
from myolive.engine.recorder import Recorders
from myolive.errors import InputError, MyoliveError
from myolive.feed.feeds import Feeds
from myolive.feed.settings import FeedSettings
from myolive.ui.state.actions import ActionsController
from myolive.ui.state.preferences import load_preferences
from myolive.ui.state.recordings import new_recording_path, recorded_with
from myolive.ui.state.session import Session, source_kind
from myolive.ui.state.worker import Worker

_CLOSING_SECONDS = 2


class Opening(NamedTuple):
    """A band to open. A lone band needs no name; None is the usual source, or the usual model for it."""

    name: str = ""
    spec: str | None = None
    model: str | None = None
    starter: str | None = None


class Workspace(QtCore.QObject):
    """There is always at least one session, and the window's controls act on `current`.

    `open` blocks and raises, and a change of the bands raises. All else reports through the signals.
    """

    changed = QtCore.Signal()
    bands_changed = QtCore.Signal()
    told = QtCore.Signal(str)
    failed = QtCore.Signal(str)
    recorded = QtCore.Signal(object)

    def __init__(self, caution: float | None = None, gate: bool | None = None) -> None:
        super().__init__()
        self.preferences = load_preferences()
        self.worker = Worker(self.failed.emit)
        self.feeds: Feeds | None = None
        self.feed_settings = FeedSettings()
        self.recorder: Recorders | None = None
        self.actions: dict[Session, ActionsController] = {}
        self._caution, self._gate = caution, gate
        self._reopens = False  # whether the next start follows this run's bands
        self.current = self._new_session("")
        self.sessions = [self.current]
        self.bands = Bands({"": self.current.engine})

    def open(
        self,
        bands: Sequence[Opening],
        feeds: FeedSettings | None = None,
        reading: Mapping[str, Any] | None = None,
        speed: float = 1.0,
        loop: bool = False,
    ) -> None:
        """Prepare what the command line asked for. The sources start at the next `poll` that finds the feeds ready."""
        check_band_names(names := [band.name for band in bands])
        check_sources({band.name: band.spec for band in bands})
        if names != list(self.bands):
            self._regroup([self._new_session(name) for name in names])
        for session, band in zip(self.sessions, bands, strict=True):
            session.starter = band.starter or session.starter
            session.open(band.spec, band.model, reading, speed, loop)
        if feeds is not None:
            self._open_feeds(feeds.without_actions())
            asked = feeds.actions_by_band(names)
            for session in self.sessions:
                if session.name in asked:
                    self.actions[session].open(asked[session.name], feeds.midi)

    def restore(self) -> None:
        """Go on as last time: the armbands, their locks and actions, and the feeds. Call it before any `poll`."""
        preferences = self.preferences
        kept = {name: band for name in preferences.reopen if (band := preferences.bands.get(str(name)))}
        if kept:
            try:
                self.open([Opening(name, band.source or None) for name, band in kept.items()])
            except MyoliveError as error:
                self.failed.emit(str(error))
        for session in self.sessions:
            session.restore()
            self.actions[session].restore()
        if preferences.feeds:
            self.set_feeds(preferences.feeds, lambda: None, self.failed.emit)
        self._reopens = True

    def poll(self) -> None:
        """Notice what has no signal of its own. Call it at least once a second."""
        preparing = any(session.worker.pending for session in self.sessions)
        if (self.feeds is None or self.feeds.ready) and not preparing:
            self._start_waiting()
        for session in self.sessions:
            session.poll()
        if self.recorder and self.recorder.finished:
            self.toggle_recording()
        if self.preferences.take_change():
            self.worker.run(self.preferences.save)

    def close(self) -> None:
        self.worker.close(_CLOSING_SECONDS)
        for session in self.sessions:
            self._close_session(session)
        for part in (self.feeds, self.recorder):
            if part is not None:
                part.close()
        if self._reopens:
            armbands = [session for session in self.sessions if source_kind(session.spec) not in ("sim", "replay")]
            self.preferences.reopen = [session.name for session in armbands] if len(armbands) > 1 else []
        self.preferences.save()

    def choose(self, session: Session) -> None:
        self.current = session
        self.changed.emit()

    def add(self, name: str, spec: str | None, first_name: str) -> None:
        """`first_name` is for the first band, which has none while it is alone. Raises if the names will not do."""
        self._check_change(names := [first_name, *list(self.bands)[1:], name])
        specs = (*(session.spec for session in self.sessions), spec)
        check_sources(dict(zip(names, specs, strict=True)))
        self.sessions[0].rename(first_name)
        session = self._new_session(name)
        self._regroup([*self.sessions, session])
        self.choose(session)
        session.join(spec)

    def rename(self, session: Session, name: str) -> None:
        self._check_change([name if other is session else other.name for other in self.sessions])
        session.rename(name)
        self._regroup(self.sessions)

    def remove(self, session: Session) -> None:
        """A band that is left alone loses its name."""
        others = [other for other in self.sessions if other is not session]
        self._check_change([other.name for other in others])
        if len(others) == 1:
            others[0].rename("")
        self._regroup(others)

    def replay(self, path: str) -> None:
        """A file of one band plays on the current band. One recorded with others replaces all the bands."""
        if not (files := recorded_with(path)):
            return self.current.connect_to(f"replay:{path}")
        try:
            self._check_change(list(files))
            if any(session.calibrating for session in self.sessions):
                raise InputError("A recording of several bands cannot replace one that is calibrating; finish first.")
        except MyoliveError as error:
            return self.failed.emit(str(error))
        kept = {session.name: session for session in self.sessions}
        sessions = [kept.get(name) or self._new_session(name) for name in files]
        self._regroup(sessions)
        for session in sessions:
            session.connect_to(f"replay:{files[session.name]}", wait=True)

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
                self.recorder = Recorders(self.bands, new_recording_path())
            except MyoliveError as error:
                self.failed.emit(str(error))
        self.changed.emit()

    def _check_change(self, names: list[str]) -> None:
        check_band_names(names)
        if self.recorder:
            raise InputError("The bands cannot change during a recording; stop it first.")

    def _regroup(self, sessions: list[Session]) -> None:
        gone = [session for session in self.sessions if session not in sessions]
        for session in gone:
            session.engine.stop()  # while the feeds can still send the end of its gesture
        self.sessions, self.bands = sessions, Bands({session.name: session.engine for session in sessions})
        for session in sessions:
            session.peers = sessions
            self.actions[session].follow_band()
        if self.current not in sessions:
            self.current = sessions[0]
        self.bands_changed.emit()
        for session in gone:
            self._close_session(session)
            del self.actions[session]
        if self.feeds is not None:
            told = "The feeds have started again for the new set of bands, so their clients must reconnect."
            self.worker.run(lambda: self._open_feeds(self.feed_settings), lambda _: self.told.emit(told))

    def _start_waiting(self) -> None:
        waiting = {session.name: source for session in self.sessions if (source := session.take_waiting())}
        if len(waiting) == len(self.bands):
            self.bands.start(waiting)
        else:
            for name, source in waiting.items():
                self.bands[name].start(source)
        if waiting:
            self.changed.emit()

    def _new_session(self, name: str) -> Session:
        session = Session(self.preferences, name, self._caution, self._gate)
        self.actions[session] = ActionsController(session)
        return session

    def _close_session(self, session: Session) -> None:
        self.actions[session].close()
        session.close()

    def _open_feeds(self, settings: FeedSettings) -> None:
        running, self.feeds, self.feed_settings = self.feeds, None, FeedSettings()
        if running is not None:
            running.close()
        self.feeds, self.feed_settings = Feeds(self.bands, settings) if settings else None, settings
