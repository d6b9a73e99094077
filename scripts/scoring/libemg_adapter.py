"""LibEMG in the place of a Recognizer, so that both are given the same signal and scored by the same code.

Its features and classifier run in its own environment. Rejection and the majority vote, which it offers only on whole
arrays or through its own streamer, are done here. A rejected window votes for rest, and a change of the voted class
is an event. It has no rest calibration or resync, and it learns by training again with the new recordings added.
"""

import json
import subprocess
from collections import Counter, deque
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scoring.contestant import Setup, Tested, Watched

from myolive import Recording
from myolive.recognition.live.decision import Decision, GestureEvent
from myolive.recording import MYO_CHANNELS, REST

WINDOW, STEP = 40, 20


class Recipe(NamedTuple):
    """`features` is one of LibEMG's groups or features. The vote is over this many windows."""

    features: str = "HTD"
    classifier: str = "lda"
    vote: int = 5
    rejection: float = 0.9


class Trained(NamedTuple):
    """`number` is the classifier's, on LibEMG's side."""

    number: int
    gestures: list[str]
    window: int = WINDOW


@dataclass(frozen=True)
class LibEMGSetup(Setup):
    """`python` has LibEMG installed, and `training` holds changes to the `Recipe`."""

    python: str = "python"

    def calibrated(self, recordings: list[Recording], tested: Tested) -> Watched:
        return cast(Watched, LibEMG(self.python, Recipe(**self.training), recordings))

    def starter(self, name: str, tested: Tested) -> Watched:
        raise SystemExit("LibEMG has no starter model here; choose tasks that begin with a calibration.")


class LibEMG:
    warned = False

    def __init__(self, python: str, recipe: Recipe, recordings: list[Recording]) -> None:
        self._python, self._recipe, self._recordings = python, recipe, list[Recording]()
        self.sample, self._held, self._votes = 0, REST, deque[str](maxlen=recipe.vote)
        self.interrupt()
        self.learn(recordings)

    def learn(self, recordings: list[Recording]) -> None:
        self._recordings += recordings
        windows = [_windows(recording.emg) for recording in self._recordings]
        middles = [r.labels[WINDOW // 2 :: STEP][: len(w)] for r, w in zip(self._recordings, windows, strict=True)]
        names, classes = np.unique(np.concatenate(middles), return_inverse=True)
        self.model = Trained(self._ask({}, windows=np.vstack(windows), classes=classes), names.tolist())

    def expect(self, cues: object) -> None:
        """Only myolive's own fitting looks at them."""

    def calibrate_rest(self, emg: np.ndarray) -> None:
        """LibEMG has none."""

    def resync(self, recording: Recording) -> None:
        """LibEMG has none."""

    def interrupt(self, lost: int = 0) -> None:
        self._pending = np.zeros((0, MYO_CHANNELS))

    def finish(self) -> list[GestureEvent]:
        self.interrupt()
        self._votes.clear()
        return self._change_to(REST, self.sample, 1)

    def push(self, frames: np.ndarray, motion: object = None) -> list[Decision]:
        signal, first = np.vstack([self._pending, frames]), self.sample - len(self._pending) + WINDOW
        windows = _windows(signal)
        self._pending, self.sample = signal[len(windows) * STEP :], self.sample + len(frames)
        rows = self._ask({"number": self.model.number}, windows=windows) if len(windows) else []
        return [self._decide(row, first + index * STEP) for index, row in enumerate(rows)]

    def _decide(self, row: list[float], sample: int) -> Decision:
        probabilities = dict(zip(self.model.gestures, row, strict=True))
        label = max(probabilities, key=probabilities.__getitem__)
        self._votes.append(label if probabilities[label] >= self._recipe.rejection else REST)
        [(voted, _)] = Counter(self._votes).most_common(1)
        events = tuple(self._change_to(voted, sample, probabilities[voted]))
        return Decision(sample, label, probabilities, events, None if voted == REST else voted, 0, 0, (), {})

    def _change_to(self, voted: str, sample: int, confidence: float) -> list[GestureEvent]:
        before, self._held = self._held, voted
        events = [
            GestureEvent("end", before, sample, confidence, 0),
            GestureEvent("start", voted, sample, confidence, 0),
        ]
        return [event for event in events if event.gesture != REST and voted != before]

    def _ask(self, request: dict[str, Any], **arrays: Any) -> Any:
        side = _side(self._python)
        assert side.stdin and side.stdout
        with TemporaryDirectory() as folder:
            np.savez(path := Path(folder, "arrays.npz"), **arrays)
            print(json.dumps(self._recipe._asdict() | request | {"arrays": str(path)}), file=side.stdin, flush=True)
            if line := side.stdout.readline():
                return json.loads(line)
        raise SystemExit(
            f"LibEMG stopped with the error above; check the settings, and that {self._python} has libemg."
        )


def _windows(emg: np.ndarray) -> np.ndarray:
    """(windows, channels, frames), as LibEMG takes them."""
    if len(emg) < WINDOW:
        return np.zeros((0, MYO_CHANNELS, WINDOW))
    return sliding_window_view(emg, WINDOW, axis=0)[::STEP].astype(float)


@cache
def _side(python: str) -> "subprocess.Popen[str]":
    """One process for all of this process's requests, as LibEMG is slow to import. It ends when its stdin closes."""
    command = [python, str(Path(__file__).with_name("libemg_side.py"))]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
