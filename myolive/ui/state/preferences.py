"""What the window remembers from one run to the next. Losing it costs nothing, so no fault here stops the app."""

import json
import logging
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from myolive.archive import replacing
from myolive.engine.live.lock import UNLOCK_SECONDS, LockSettings
from myolive.errors import InputError
from myolive.feed.settings import FeedSettings
from myolive.storage.folders import data_folder

_FILE, _VERSION = "window.json", 1
_MOST_BYTES = 2**16
_MOST_NAMES = 32

_log = logging.getLogger(__name__)


@dataclass
class BandPreferences:
    """With no `lock_gesture` there is no lock, and with `lock_seconds` at 0 it stays open until that is repeated."""

    caution: float = 0.5
    gate: bool = True
    lock_gesture: str = ""
    lock_seconds: float = UNLOCK_SECONDS
    recentre_gesture: str = ""
    source: str = ""
    model: str = ""

    @property
    def lock(self) -> LockSettings | None:
        try:
            return LockSettings(self.lock_gesture, self.lock_seconds or None)
        except InputError:
            return None

    def keep_lock(self, lock: LockSettings | None) -> None:
        self.lock_gesture, self.lock_seconds = (
            (lock.gesture, float(lock.seconds or 0)) if lock else ("", UNLOCK_SECONDS)
        )


@dataclass
class Preferences(BandPreferences):
    """The fields of BandPreferences are those of a lone band, which has no name. Tokens are never kept.

    `reopen` names the armbands that were in use together when the app was last closed.
    """

    smoothed: bool = False
    ws: str = ""
    myo_connect: str = ""
    osc: list[str] = field(default_factory=list)
    osc_in: str = ""
    lsl: str = ""
    bands: dict[str, BandPreferences] = field(default_factory=dict)
    reopen: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._writable, self._saved = True, asdict(self)

    def of_band(self, name: str) -> BandPreferences:
        if not name:
            return self
        self.bands[name] = self.bands.pop(name, BandPreferences())  # the last used are the ones kept
        self.bands = dict(list(self.bands.items())[-_MOST_NAMES:])
        return self.bands[name]

    @property
    def feeds(self) -> FeedSettings:
        osc = tuple(map(str, self.osc))
        return FeedSettings(
            self.ws or None, self.myo_connect or None, osc, self.lsl or None, osc_in=self.osc_in or None
        )

    def keep_feeds(self, feeds: FeedSettings) -> None:
        self.ws, self.myo_connect, self.lsl = feeds.ws or "", feeds.myo_connect or "", feeds.lsl or ""
        self.osc, self.osc_in = list(feeds.osc), feeds.osc_in or ""

    def take_change(self) -> bool:
        """Whether anything has changed since this was last asked."""
        before, self._saved = self._saved, asdict(self)
        return before != self._saved

    def save(self) -> None:
        if not self._writable:
            return
        try:
            data_folder().mkdir(parents=True, exist_ok=True)
            with replacing(data_folder() / _FILE) as file:
                file.write(json.dumps({"version": _VERSION, **asdict(self)}, indent=1).encode())
        except (OSError, InputError) as error:
            _log.warning("The window's settings were not saved: %s", error)


def load_preferences() -> Preferences:
    preferences, path = Preferences(), data_folder() / _FILE
    try:
        with path.open("rb") as file:
            stored = json.loads(file.read(_MOST_BYTES))
        if stored["version"] > _VERSION:
            _log.warning("%s has format version %s and is left alone; upgrade myolive.", path, stored["version"])
            preferences._writable = False
            return preferences
    except (OSError, ValueError, TypeError, KeyError, RecursionError):
        return preferences
    _fill(preferences, stored)
    bands, preferences.bands = preferences.bands, {}
    for name, band in bands.items():
        if name and isinstance(band, dict):
            _fill(preferences.of_band(name), band)
    preferences.take_change()
    return preferences


def copy_band(source: BandPreferences, target: BandPreferences) -> None:
    for entry in fields(BandPreferences):
        setattr(target, entry.name, getattr(source, entry.name))


def _fill(preferences: BandPreferences, stored: dict[str, Any]) -> None:
    for name in (entry.name for entry in fields(preferences)):
        if type(stored.get(name)) is type(getattr(preferences, name)):
            setattr(preferences, name, stored[name])
    if not 0 <= preferences.caution <= 1:
        preferences.caution = BandPreferences.caution
