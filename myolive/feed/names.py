"""Users' names as single words of ASCII, for OSC addresses and serial lines."""

import re
import unicodedata
import zlib
from collections.abc import Iterable


def ascii_words(names: Iterable[str], longest: int | None = None) -> dict[str, str]:
    """For each name, a different word of ASCII letters, digits, "_" and "-". A name that is one already stays."""
    plain = {name: _shorten(_plain(name), "", longest) for name in names}
    words = {name: word for name, word in plain.items() if name == word}
    for name in sorted(plain.keys() - words.keys()):
        word, copy = plain[name], 1
        while word in words.values():
            copy += 1
            word = _shorten(plain[name], f"_{copy}", longest)
        words[name] = word
    return words


def _plain(name: str) -> str:
    letters = (letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    spelled = "".join(f"u{ord(letter):04x}" if not letter.isascii() else letter for letter in letters)
    return re.sub(r"[^\w-]+", "_", spelled).strip("_") or "_"


def _shorten(word: str, ending: str, longest: int | None) -> str:
    """A checksum stands for what is cut, so that the word does not depend on the other names."""
    if longest is None or len(word + ending) <= longest:
        return word + ending
    ending = f"_{zlib.crc32(word.encode()) & 0xFFFF:04x}{ending}"
    return word[: longest - len(ending)] + ending
