"""Easing the gate for a wearer whose own gestures it would hold back, as it may with weak or unusual muscles."""

from collections.abc import Sequence

import numpy as np

from myolive.recognition.examples.phases import Phase, is_tail
from myolive.recognition.examples.table import Examples
from myolive.recognition.features.pipeline import Pipeline
from myolive.recognition.gate.network import Gate
from myolive.recording import MYO_CHANNELS, MYO_RATE, Recording, runs

# The log odds that a gesture's weaker repetitions are to reach, and how soon after they begin.
_WANTED_ODDS, _WITHIN_SECONDS, _WEAKER = 2.0, 0.8, 0.3
# Where they reach more, the gate is tightened by this share of the excess; another day they may be weaker.
_TIGHTENING = 0.25
_LEAD_SECONDS, _MOST_REPETITIONS = 1.0, 6
WORTH_A_NOTE = 2.0


def suits_gate(pipeline: Pipeline) -> bool:
    return pipeline.channels == MYO_CHANNELS and not pipeline.rectified and abs(pipeline.rate / MYO_RATE - 1) < 0.03


def is_from_a_myo(recordings: Sequence[Recording]) -> bool:
    """Whether the values are signed bytes, as a Myo's are. The gate knows no other amplifier."""
    samples = (recording.emg[:: 1 + len(recording.emg) // 2000].astype(float) for recording in recordings)
    values = np.concatenate([emg.ravel() for emg in samples])
    return bool(1 < np.abs(values).max() <= 128 and np.abs(values - np.round(values)).max() < 0.05)


def ease_for(examples: Examples, pipeline: Pipeline, gestures: int) -> np.ndarray:
    """For each gesture, the log odds to add so that the gate just passes its latest repetitions. 0 if it has none."""
    active = np.where(is_tail(examples.phase), 0, examples.gesture)
    repetition = np.cumsum(~examples.follows | (np.diff(active, prepend=0) != 0))
    lead, within = map(pipeline.steps, (_LEAD_SECONDS, _WITHIN_SECONDS))
    # Clips have no rest before them, so every repetition is played after the same calm.
    resting = np.flatnonzero(examples.phase == Phase.REST)
    calm = resting[np.argsort(examples.where(examples.phase == Phase.REST).power.sum(1))[len(resting) // 4 :][:lead]]
    reached: list[list[float]] = [[] for _ in range(gestures)]
    for start, stop in reversed(list(runs(repetition))):
        if active[start] and stop - start > 1 and len(found := reached[active[start] - 1]) < _MOST_REPETITIONS:
            gate = Gate(pipeline.step)
            rows = np.arange(start, min(start + within, stop + 2, len(examples)))
            odds = [gate.follow(window) for window in examples.windows[np.r_[calm, rows]]]
            found.append(max(odds[len(calm) :]))
    lacking = np.array([_WANTED_ODDS - np.quantile(found, _WEAKER) if found else 0.0 for found in reached])
    return np.maximum(lacking, _TIGHTENING * lacking)
