"""A calibration at one moment: everything that a view draws."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from myolive.calibration.methods import Method
from myolive.calibration.movements import Trail
from myolive.calibration.plan import Phase, Posture
from myolive.recording import REST

Stage = Literal[
    "connecting", "fit", "rest", "move", "gestures", "training", "result", "tryout", "score", "saving", "done", "failed"
]
Action = Literal["pause", "resume", "redo", "continue", "keep", "skip", "drop", "tryout", "finish"]
Mark = Literal["todo", "current", "good", "weak", "skipped"]

ACTION_LABELS: dict[Action, str] = {
    "pause": "Pause",
    "resume": "Resume",
    "redo": "Redo",
    "continue": "Continue anyway",
    "keep": "Keep it anyway",
    "skip": "Skip this one",
    "drop": "Leave this gesture out",
    "tryout": "Try it out",
    "finish": "Save and finish",
}
EFFORT_ENOUGH = 0.33


class Trial(NamedTuple):
    """A gesture that was asked for, and each one that started in answer."""

    gesture: str
    heard: tuple[str, ...]

    @property
    def correct(self) -> bool:
        return self.heard == (self.gesture,)


@dataclass(frozen=True)
class Result:
    """How repetitions were recognised by a model that had not been trained on them.

    accuracy: the mean of the confusion matrix's diagonal.
    clean, total: repetitions that gave exactly one start event, the right one, and all repetitions.
    confusion: for each of `labels` as asked, the share of its windows recognised as each of `labels`. A brief
    gesture is known only as a whole, so for it these are shares of its repetitions.
    weakest: the gesture most worth recording again, if any.
    before_learning: from a touch-up, whose finished model has learned these repetitions and will do better.
    """

    accuracy: float
    clean: int
    total: int
    labels: tuple[str, ...]
    confusion: tuple[tuple[float, ...], ...]
    headline: str
    advice: tuple[str, ...]
    weakest: str | None
    before_learning: bool = False

    @property
    def figures(self) -> str:
        return f"{self.clean} of {self.total} clean, {self.accuracy:.0%}" if self.total else "not tested"


@dataclass(frozen=True)
class Snapshot:
    """The texts are plain and hold the user's own names: never render them as markup.

    phase: "" while nothing is timed. seconds_left and phase_progress belong to it, progress to the whole run.
    effort: from 0 to 1; a hold should pass EFFORT_ENOUGH.
    trail: of the last arm motion, or None unless this task or the one before is one.
    feedback: the verdict on the last thing recorded.
    waiting: why no signal is coming, while none is.
    pods: after a fit check, what is wrong with each pod, or "".
    actions: what the user may do now, the likeliest first.
    weakest: at the result or score, the gesture that "redo" and "drop" mean unless another is named.
    recognised: during the try-out, the last gesture to start in this try.
    notes: what training had to say about the model.
    method: at the result of a full calibration, how it was trained; another may be chosen.
    results: of that method and, as they come in while it is `comparing`, of its alternatives.
    """

    stage: Stage = "connecting"
    phase: Phase | Literal[""] = ""
    title: str = "Connecting"
    instruction: str = ""
    gesture: str | None = None
    brief: bool = False
    posture: Posture = ""
    seconds_left: float = 0.0
    phase_progress: float = 0.0
    progress: float = 0.0
    effort: float = 0.0
    feedback: str = ""
    feedback_ok: bool = True
    paused: bool = False
    waiting: str = ""
    pods: tuple[str, ...] = ()
    repetitions: Mapping[str, tuple[Mark, ...]] = field(default_factory=dict)
    actions: tuple[Action, ...] = ()
    result: Result | None = None
    weakest: str | None = None
    trials: tuple[Trial, ...] = ()
    recognised: str | None = None
    notes: tuple[str, ...] = ()
    method: Method | None = None
    results: Mapping[Method, Result] = field(default_factory=dict)
    comparing: bool = False
    motion: bool = False
    trail: Trail | None = None

    @property
    def notes_warn(self) -> bool:
        """A note that names a gesture says what is wrong with it."""
        return any(names_any(note, self.repetitions) for note in self.notes)


def names_any(note: str, gestures: Iterable[str]) -> bool:
    """Whether one of them stands in the note as a whole name, which may begin or end with any sign."""
    return any(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", note) for name in gestures if name != REST)
