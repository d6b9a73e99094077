"""What labelled recordings teach about arm motions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Protocol

import numpy as np

from myolive.dsp.feature_context import floor_for
from myolive.errors import InputError
from myolive.recognition.examples.locating import locate_gestures
from myolive.recognition.features.pipeline import Pipeline
from myolive.recognition.features.placement import channel_orders
from myolive.recognition.motions.finding import Repetition, find_movements, is_arm_motion
from myolive.recognition.motions.shapes import outline_of
from myolive.recognition.motions.taught import MAX_IGNORED_SECONDS, MAX_MOTIONS, MAX_REPETITIONS, Motions
from myolive.recognition.motions.track import ARM_COLUMNS, as_calibrated, ticks_in
from myolive.recording import REST, UNLABELLED, Recording


class Learner(Protocol):
    """A model that is to learn more."""

    @property
    def pipeline(self) -> Pipeline: ...
    @property
    def gestures(self) -> tuple[str, ...]: ...
    @property
    def motions(self) -> Motions | None: ...


class Lesson:
    """Decides which gestures are arm motions, unless they are `chosen` to be so (True) or not (False).

    The gestures that a `model` has already keep their kind.
    recordings: what the EMG model is to learn from. It learns the motions too, for when there is no motion sensor.
    """

    def __init__(
        self,
        recordings: Sequence[Recording],
        chosen: Mapping[str, bool] | None = None,
        model: Learner | None = None,
    ) -> None:
        known, before = (model.gestures, model.motions) if model else ((), None)
        if model:
            for recording in recordings:
                model.pipeline.check_recording(recording)
        self.recordings, self._before = list(recordings), before
        self._chosen = _checked(chosen, recordings, known)
        self._folders = [PurePath(recording.origin).parent for recording in recordings]
        self._floor = before.floor if before else _floor_of(recordings)
        self._found = find_movements(recordings, self._floor)
        self._calm = before.calm if before else self._found.calm
        by_name: dict[str, list[Repetition]] = {}
        for repetition in self._found.repetitions:
            by_name.setdefault(repetition.gesture, []).append(repetition)
        kinds = (
            {name: is_arm_motion(made, self._calm) for name, made in by_name.items() if name not in known}
            | dict.fromkeys(before.names if before else (), True)
            | self._chosen
        )
        self._names = [name for name, moves in kinds.items() if moves]
        self._made = [r for r in self._found.repetitions if r.gesture in self._names and len(r.ticks)]
        self._check(by_name)
        self._quiet = self._keep_quiet_ones()

    def motions(self, gestures: Sequence[str], order: np.ndarray | None = None) -> Motions | None:
        """The motions of the model that has learned `gestures` from `recordings`.

        `order` puts today's channels as they were calibrated. Without it, each folder is turned to match the first.
        """
        if not (names := [name for name in gestures if name in self._names]):
            return None
        before, orders = self._before, self._orders() if order is None else dict.fromkeys(self._folders, order)

        def placed(recording: int, ticks: np.ndarray) -> np.ndarray:
            return as_calibrated(ticks, orders[self._folders[recording]]).astype(np.float32)

        repetitions = {}
        for name in names:
            new = [placed(each.recording, each.ticks) for each in self._made if each.gesture == name]
            old = before.repetitions.get(name, ()) if before else ()
            kept = np.linspace(0, len(new) - 1, min(len(new), MAX_REPETITIONS)).round().astype(int)
            repetitions[name] = (*old, *(new[at] for at in kept))[-MAX_REPETITIONS:]
        posed = [(r.recording, r.ticks) for r in self._found.repetitions if r.gesture not in names]
        ignored = [
            before.ignored if before else np.zeros((0, ARM_COLUMNS + self.recordings[0].channels), np.float32),
            *(placed(*stretch) for stretch in (*posed, *self._found.at_rest)),
        ]
        quiet = tuple(name for name in names if name in (*self._quiet, *(before.quiet if before else ())))
        latest = np.vstack(ignored)[-ticks_in(MAX_IGNORED_SECONDS) :]
        return Motions(repetitions, latest, self._floor, self._calm, quiet)

    def _check(self, by_name: Mapping[str, list[Repetition]]) -> None:
        if len(self._names) > MAX_MOTIONS:
            raise InputError(f"There are {len(self._names)} arm motions; a model holds up to {MAX_MOTIONS}.")
        taught, moved = self._before.names if self._before else (), {each.gesture for each in self._made}
        for name in self._names:
            if name in by_name and name not in moved:
                raise InputError(f"No movement of 0.4 to 3 s was found in {name!r}; make it larger, then keep still.")
            if name not in (*moved, *taught):
                raise InputError(f"{name!r} cannot be an arm motion, as no recording of it has motion; record it anew.")

    def _keep_quiet_ones(self) -> set[str]:
        """The EMG model leaves out a gesture whose muscles stay at rest, unless it comes in a clip of its own."""
        if not self._made:
            return set()
        felt = {each.gesture for found in locate_gestures(self.recordings) for each in found if not each.skipped}
        quiet = {each.gesture for each in self._made} - felt
        if quiet:
            clips = [
                recording.cut(span.start, span.stop)
                for recording in self.recordings
                for span in recording.spans()
                if span.label in quiet
            ]
            blanked = [
                replace(r, labels=np.where(np.isin(r.labels, list(quiet)), UNLABELLED, r.labels))
                for r in self.recordings
            ]
            self.recordings = blanked + clips
        return quiet - set(self._before.names if self._before else ())

    def _orders(self) -> dict[PurePath, np.ndarray]:
        """A folder is one wearing. It gets the order that makes its motions most like the first folder's."""
        orders = channel_orders(self.recordings[0].channels)
        outlines: dict[PurePath, dict[str, list[np.ndarray]]] = {}
        for each in self._made:
            outline = outline_of(each.ticks)
            outlines.setdefault(self._folders[each.recording], {}).setdefault(each.gesture, []).append(outline)
        best = dict.fromkeys(self._folders, orders[0])
        first = next(iter(outlines.values()), {})
        for folder, own in outlines.items():
            if len(shared := [name for name in own if name in first]) > 1:
                then, now = (np.array([np.mean(side[name], axis=0) for name in shared]) for side in (first, own))
                best[folder] = orders[np.argmin([np.square(as_calibrated(now, o) - then).sum() for o in orders])]
        return best


def _checked(
    chosen: Mapping[str, bool] | None, recordings: Sequence[Recording], known: Sequence[str]
) -> dict[str, bool]:
    if chosen is None:
        return {}
    if not isinstance(chosen, Mapping):
        raise InputError('arm_motions is not a dictionary; give one such as {"wave": True, "fist": False}.')
    gestures = {*known, *(span.label for recording in recordings for span in recording.spans())} - {REST, UNLABELLED}
    for name, moves in chosen.items():
        if moves and name not in gestures:
            raise InputError(f"There is no gesture named {name!r} to make an arm motion; check its spelling.")
    return {name: bool(moves) for name, moves in chosen.items()}


def _floor_of(recordings: Sequence[Recording]) -> float:
    return floor_for(max(float(np.square(r.emg[:: 1 + len(r.emg) // 1000], dtype=float).mean()) for r in recordings))
