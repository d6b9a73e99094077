"""Where to point a user whose recordings have no labels."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import PurePath

from myolive.recording import Recording
from myolive.storage.readers.labels import gesture_names
from myolive.storage.readers.tables.headings import pieces_of


def label_advice(recordings: Sequence[Recording]) -> str:
    """What to tell a user whose recordings have no labels, to follow a semicolon."""
    notes = Counter(note for one in recordings for note in one.notes if note.startswith(gesture_names.POSSIBLE))
    if notes:
        columns = notes.most_common(1)[0][0].removeprefix(gesture_names.POSSIBLE).rstrip(".")
        return f"they could be in {columns}, so try --label-column {columns.split()[1].rstrip(',')}."
    pattern = suggest_pattern([recording.origin for recording in recordings])
    return f"add a 'label' column, or say where the gesture is in each path, as in --label-pattern {pattern!r}."


def suggest_pattern(paths: Sequence[str]) -> str:
    """A --label-pattern to show a user whose files these are: it takes the first piece in which their names differ."""
    names = [re.findall(r"[^\W\d_]+|\d+|.", PurePath(path).stem) for path in paths]
    differing = [at for at, pieces in enumerate(zip(*names, strict=False)) if len(set(pieces)) > 1]
    if not differing or len(pieces_of(names[0][differing[0]])) != 1 or len(names[0][differing[0]]) > 8:
        return "{label}/*"
    at, first = differing[0], names[0]
    stop = differing[1] if len(differing) > 1 else min(map(len, names))
    after = "".join(first[at + 1 : stop])
    return "".join(first[:at]) + "{label}" + after + ("*" if any(len(name) > stop for name in names) else "")
