"""Prompted recording for a study: the calibration's prompts and checks, with plain files in place of a model."""

import itertools
import json
import random
import re
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from myolive.acquisition.source import StreamFormat
from myolive.archive import cannot_write, replacing
from myolive.calibration.fitting import Groundwork
from myolive.calibration.plan import HOLD_SECONDS, Kind, Plan, Task
from myolive.calibration.takes import Take
from myolive.errors import InputError
from myolive.recognition.model.model import Model
from myolive.storage.writing import write_recording

VERSION = 1
NOTE = "session.json"
REST_SECONDS = 3.0
# With less, the checks cannot tell a gesture from the rest around it.
_SECONDS = {"hold": (1.5, 30), "rest": (2, 60)}
_PARTICIPANT = re.compile(r"\w([\w .-]{0,48}\w)?")
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


@dataclass(frozen=True)
class Study(Plan):
    """`hold` and `rest` are seconds. With a `seed`, each round has the gestures in an order of its own."""

    kind: Kind = "study"
    postures: bool = False
    hold: float = HOLD_SECONDS
    rest: float = REST_SECONDS
    seed: int | None = None

    REPETITIONS: ClassVar[range] = range(1, 51)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, (least, most) in _SECONDS.items():
            if not least <= getattr(self, name) <= most:
                raise InputError(f"A {name} of {getattr(self, name):g} s cannot be used; give {least} to {most}.")

    def task(self, gesture: str, number: int) -> Task:
        task = super().task(gesture, number)
        return task._replace(countdown=self.rest / 2, hold=task.hold if task.brief else self.hold, relax=self.rest / 2)

    def order(self, number: int) -> Sequence[str]:
        if self.seed is None:
            return self.gestures
        return random.Random(f"{self.seed} {number}").sample(self.gestures, len(self.gestures))


def check_participant(name: str) -> str:
    """The name is that of a folder, which must be the same on every system."""
    if not _PARTICIPANT.fullmatch(name) or _RESERVED_ON_WINDOWS.fullmatch(name):
        raise InputError(f"{name!r} cannot name a participant's folder; use up to 50 letters and digits, such as P01.")
    return name


class StudyFolder:
    """Keeps each take that passes in ROOT/PARTICIPANT/session-N, a new folder that appears with the first."""

    def __init__(self, root: Path, participant: str, plan: Plan) -> None:
        self.plan, self.groundwork = plan, Groundwork()
        self.takes: list[Take] = []
        self.folder: Path | None = None
        self._parent = root / check_participant(participant)
        self._written: dict[str, Take] = {}
        self._began = time.strftime("%Y-%m-%dT%H:%M:%S%z")
        try:
            root.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise cannot_write(root, error) from None

    def check(self, stream: StreamFormat) -> None:
        self._source = stream.name

    def keep(self, plan: Plan, takes: Sequence[Take]) -> None:
        self.plan, self.takes = plan, list(takes)
        if takes:
            self._write(finished=False)

    def save(self, model: Model | None) -> None:
        self._write(finished=True)

    def _write(self, finished: bool) -> None:
        folder = self.folder = self.folder or self._new_folder()
        prompts = {(task.label, task.number): (at, task) for at, task in enumerate(self.plan.tasks())}
        files, listed = {}, []
        for take in self.takes:
            at, task = prompts[take.label, take.number]
            hint = "-".join(re.findall(r"[^\W_]+", take.label))[:40] or "gesture"
            files[name := f"{at:03}-{hint}.csv"] = take
            if self._written.get(name) is not take:
                write_recording(take.recording, folder / name, overwrite=True)
                self._written[name] = take
            facts = {
                "repetition": take.number + 1,
                "brief": task.brief,
                "motion": task.motion,
                "arm": task.posture or "usual",
            }
            listed.append({"file": name, "label": take.label, **facts, "grade": take.grade})
        for name in self._written.keys() - files.keys():  # a later repetition showed it to be wrong
            (folder / name).unlink(missing_ok=True)
            del self._written[name]
        note = {
            "format": "myolive-study",
            "version": VERSION,
            "participant": self._parent.name,
            "began": self._began,
            "source": self._source,
            "finished": finished,
            **{key: getattr(self.plan, key) for key in ("gestures", "repetitions", "hold", "rest", "seed")},
            "recordings": listed,
        }
        with replacing(folder / NOTE) as file:
            file.write(json.dumps(note, indent=1).encode())

    def _new_folder(self) -> Path:
        numbers = itertools.count(1)
        while True:
            try:
                (folder := self._parent / f"session-{next(numbers)}").mkdir(parents=True)
            except FileExistsError:
                continue
            except OSError as error:
                raise cannot_write(self._parent, error) from None
            return folder
