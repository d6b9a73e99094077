"""Training on several wearings at once, with the band at another angle in each."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from myolive.errors import InputError
from myolive.recognition.examples.cutting import cut_examples
from myolive.recognition.examples.movements import movements_in
from myolive.recognition.features.placement import belief_in, channel_orders, order_of
from myolive.recognition.model.model import Model
from myolive.recognition.model.prior import GESTURES_THAT_PLACE, Prior
from myolive.recognition.model.shifts import evidence_in
from myolive.recording import REST, UNLABELLED, Recording


def aligned(recordings: list[Recording], fit: Callable[[list[Recording]], Model]) -> tuple[list[Recording], list[str]]:
    """The recordings with each folder's channels turned to match the first folder's, and a note for each turn.

    A folder is taken to be one wearing. One that shares too few gestures with the first is left as it is.
    """
    folders: dict[PurePath, list[Recording]] = {}
    for recording in recordings:
        folders.setdefault(PurePath(recording.origin).parent, []).append(recording)
    wearings = [folder for folder, members in folders.items() if _gesture_count(members) >= GESTURES_THAT_PLACE]
    channels = recordings[0].channels
    if len(wearings) < 2 or len(channel_orders(channels)) == 1:
        return recordings, []
    try:
        first = fit(folders[wearings[0]])
    except InputError:
        return recordings, []  # the other folders may still hold enough to train on

    prior, notes = Prior(first), []
    for folder in wearings[1:]:
        examples = cut_examples(folders[folder], first.pipeline, first.context.floor, first.gestures)[0]
        if examples is None:
            continue
        shown = movements_in(examples, first.features_of(examples), len(first.gestures))
        if len(np.unique(shown.gesture)) < GESTURES_THAT_PLACE:
            continue
        evidence = evidence_in(prior, shown)
        order = order_of(int(np.argmax(evidence + belief_in(first.placement, channels))), channels)
        if (order != np.arange(channels)).any():
            folders[folder] = [replace(recording, emg=recording.emg[:, order]) for recording in folders[folder]]
            notes.append(f"The band sat differently in {folder}; its channels were turned to match {wearings[0]}.")
    return [recording for members in folders.values() for recording in members], notes


def _gesture_count(recordings: list[Recording]) -> int:
    return len({span.label for recording in recordings for span in recording.spans()} - {REST, UNLABELLED})
