"""Reading myolive's own form, in which nothing has to be worked out."""

import re

import numpy as np

from myolive.errors import InputError
from myolive.recording import Recording
from myolive.storage.readers.labels import gesture_names
from myolive.storage.readers.meaning import extras
from myolive.storage.readers.meaning.columns import choose
from myolive.storage.readers.meaning.repairs import drop_damaged
from myolive.storage.readers.tables.overrides import Overrides
from myolive.storage.readers.tables.table import Table, is_text, narrow
from myolive.storage.writing import MARK, TIMELINE, VERSION, unescape


def stated_facts(table: Table) -> dict[str, str] | None:
    """What the last heading says, if this is myolive's form."""
    heading = next(
        (heading.lower() for heading in table.headings[::-1] if heading.lower().startswith(f"{MARK}=")), None
    )
    return dict(re.findall(r"(\w+)=(\S+)", heading)) if heading else None


def read_own(table: Table, facts: dict[str, str], origin: str, overrides: Overrides) -> Recording:
    try:
        version = int(facts[MARK])
        if version <= VERSION:
            count, rate = int(facts["channels"]), float(facts["rate"])
            rectified, simulated = facts["rectified"] == "1", facts["simulated"] == "1"
            # By heading, since a spreadsheet's user may have added or moved columns.
            headings = [heading.lower() for heading in table.headings[: len(table.columns)]]
            channels = [headings.index(f"emg{at + 1}") for at in range(count)]
            time, label, lost = map(headings.index, ("time", "label", "lost"))
    except (KeyError, ValueError):
        raise InputError("its header has been altered; restore it, or delete the last heading.") from None
    if version > VERSION:
        raise InputError(
            f"it has recording format version {version} and this myolive reads up to {VERSION}; upgrade myolive."
        )
    others = [at for at in range(len(table.columns)) if at not in (*channels, time, label, lost)]
    channels = choose(table, overrides.emg_columns, "--emg-columns") or channels
    if not channels or any(is_text(table.columns[at]) for at in (*channels, lost)):
        raise InputError("its channels are not all numbers; mend the file or check --decimal.")
    table.notes.insert(0, f"Read as a myolive recording, version {version}.")
    gaps = drop_damaged(table, channels, origin, overrides.skip_damaged, myo_range=False)
    marks = np.nan_to_num(table.columns[lost], posinf=0)
    for at in np.flatnonzero(marks).tolist():
        gaps[at] = gaps.get(at, 0) + max(0, int(marks[at]))
    names: np.ndarray | str | None = overrides.label
    if names is None and overrides.label_column != "none":
        renaming = overrides.renaming()
        chosen = choose(table, overrides.label_column, "--label-column")
        written = (
            gesture_names.as_text(table.columns[chosen[0]])
            if chosen
            else gesture_names.rename(table.columns[label], unescape)
        )
        names = gesture_names.rename(written, lambda name: renaming.get(name.casefold(), name))
    emg = np.column_stack([table.columns[at] for at in channels])
    named = {at: unescape(table.headings[at]) for at in others} | ({time: TIMELINE} if TIMELINE in facts else {})
    return Recording(
        narrow(emg * overrides.scale) if overrides.scale else narrow(emg),
        names,
        overrides.rate or rate,
        gaps=gaps,
        rectified=rectified if overrides.rectified is None else overrides.rectified,
        simulated=simulated,
        origin=origin,
        extras=extras.gather((name, table.release(at)) for at, name in named.items()),
        notes=table.notes,
    )
