"""What the window remembers from one run to the next. Losing it costs nothing, so no fault here stops the app."""

import json
import logging
from dataclasses import asdict, dataclass, field, fields

from myolive.archive import replacing
from myolive.errors import InputError
from myolive.feed.settings import FeedSettings
from myolive.storage.folders import data_folder

_FILE, _VERSION = "window.json", 1
_MOST_BYTES = 2**16

_log = logging.getLogger(__name__)


@dataclass
class Preferences:
    """Key bindings and tokens are never kept: they are on only when asked for."""

    caution: float = 0.5
    smoothed: bool = False
    ws: str = ""
    myo_connect: str = ""
    osc: list[str] = field(default_factory=list)
    lsl: str = ""

    def __post_init__(self) -> None:
        self._writable = True

    @property
    def feeds(self) -> FeedSettings:
        return FeedSettings(self.ws or None, self.myo_connect or None, tuple(map(str, self.osc)), self.lsl or None)

    def keep_feeds(self, feeds: FeedSettings) -> None:
        self.ws, self.myo_connect, self.lsl = feeds.ws or "", feeds.myo_connect or "", feeds.lsl or ""
        self.osc = list(feeds.osc)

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
    for name in (entry.name for entry in fields(preferences)):
        if type(stored.get(name)) is type(getattr(preferences, name)):
            setattr(preferences, name, stored[name])
    if not 0 <= preferences.caution <= 1:
        preferences.caution = Preferences.caution
    return preferences
