"""Taking the user's and the computer's names out of a text."""

import getpass
import platform
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from myolive.acquisition.myo.capture_file import ADDRESSES, mask_addresses
from myolive.storage.folders import data_folder
from myolive.storage.profiles.profile import list_profiles

# Owners name their bands after themselves. These are the places where a message gives the name.
_BAND_NAMES = re.compile(
    rf"(?:(?<=armband )|(?<=Using ))(?!used last time)[^\n]{{1,40}}?(?= \({ADDRESSES.pattern}\) over)"
)
_OFFERED_NAMES = re.compile(r"(--source \S+ \()[^\n]{1,40}?(\))(?= or --source|\.)")
_PROFILE_NAMES = re.compile(r"""(profile (?:named )?)('[^'\n]*'|"[^"\n]*")""")
_HOMES = re.compile(r"(?:/home|/Users|[A-Z]:\\+Users)[/\\]+[^/\\\s'\"]+")
_HOSTS = re.compile(r"(\w+://)(?!127\.0\.0\.1\b|localhost\b)[^/\s:]+")
_NETWORK_ADDRESSES = re.compile(r"(?<![\w.])(?!127\.|0\.0\.0\.0)(?:\d{1,3}\.){3}\d{1,3}(?!\w|\.\d)")
# As a name these tell nothing, and as a word they are needed.
_COMMON = {"me", "myo", "user", "localhost", "simulator", "myolive"}


class Scrubber:
    """Call it on a text. `bands` are the names that armbands give themselves."""

    def __init__(self, bands: Iterable[str] = ()) -> None:
        host = platform.node()
        self._folders = {str(data_folder()): "<data folder>"}
        with suppress(RuntimeError):
            self._folders[str(Path.home())] = "~"
        profiles = list_profiles()
        names = {
            **dict.fromkeys(bands, "<band>"),
            **{name: "<profile>" for each in profiles for name in (each.name, each.folder.name)},
            **dict.fromkeys((host, host.partition(".")[0]), "<host>"),
            **dict.fromkeys(_user_names(), "<user>"),
        }
        self._names = [
            (re.compile(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", re.I), names[name])
            for name in sorted(names, key=len, reverse=True)
            if len(name) > 1 and not name.isdigit() and name.lower() not in _COMMON
        ]

    def __call__(self, text: str) -> str:
        for folder, stand_in in self._folders.items():
            if len(folder) > 1:
                text = re.sub(rf"{re.escape(folder)}(?!\w)", stand_in, text)
        text = _OFFERED_NAMES.sub(r"\1<band>\2", _BAND_NAMES.sub("<band>", _HOMES.sub("~", text)))
        text = _NETWORK_ADDRESSES.sub("<host>", _HOSTS.sub(r"\1<host>", _PROFILE_NAMES.sub(r"\1<profile>", text)))
        for name, stand_in in self._names:
            text = name.sub(stand_in, text)
        return mask_addresses(text)


def _user_names() -> list[str]:
    names = []
    with suppress(OSError, KeyError, ImportError):
        names.append(getpass.getuser())
    with suppress(RuntimeError):
        names.append(Path.home().name)
    with suppress(ImportError, KeyError, IndexError):
        import pwd

        names += pwd.getpwnam(names[0]).pw_gecos.partition(",")[0].split()
    return names
