"""--label-pattern: a path with wildcards, in which {label} stands for the gesture."""

import re
from collections.abc import Sequence
from functools import lru_cache

from myolive.errors import InputError

_FIELD = "{label}"
_MOST_STARS_A_NAME = 5


def check_pattern(pattern: str) -> None:
    if pattern.count(_FIELD) != 1 or any(part.count("*") > _MOST_STARS_A_NAME for part in _parts(pattern)):
        raise InputError(
            f"{pattern!r} is not a label pattern; write {_FIELD} once, with up to {_MOST_STARS_A_NAME} stars for the "
            f"rest of a name, as in '*_{_FIELD}.csv' or '{_FIELD}/*'."
        )


def match_pattern(pattern: str, names: Sequence[str], reach: int) -> str | None:
    """The label in a path's names. The pattern is laid on their end, and then up to `reach` names further up."""
    size = len(_parts(pattern))
    for stop in range(len(names), max(size, len(names) - reach) - 1, -1):
        text = "/".join(names[stop - size : stop])
        bare = re.sub(r"\.[A-Za-z]\w{0,4}(\.gz)?$", "", text)  # the file's extension may be left out
        for expression in _expressions(pattern):
            if found := expression.fullmatch(bare) or expression.fullmatch(text):
                return found[1]
    return None


def _parts(pattern: str) -> list[str]:
    return [part for part in re.split(r"[/\\]", re.sub(r"\*+", "*", pattern)) if part not in ("", ".")]


@lru_cache(4)
def _expressions(pattern: str) -> list[re.Pattern[str]]:
    """First the leftmost label that is one word or number, then the rightmost of any kind; then both in any case."""
    before, after = "/".join(_parts(pattern)).split(_FIELD)
    joined = re.search(r"[^\W_]$|\*$", before) or re.match(r"[^\W_]|\*", after)
    tidy = r"[^\W\d_]+|\d+" if joined else r"[^\W_]+"

    def expression(label: str, star: str) -> str:
        left, right = (re.escape(side).replace(r"\*", star).replace(r"\?", "[^/]") for side in (before, after))
        return f"{left}({label}){right}"

    sources = expression(tidy, "[^/]*?"), expression("[^/]+?", "[^/]*")
    return [re.compile(source, flags) for flags in (0, re.IGNORECASE) for source in sources]
