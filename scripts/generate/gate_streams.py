"""Streams to train the gate on: real gestures and real everyday activity, spliced and varied at random."""

from collections.abc import Collection
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
from generate.population import wearings

from myolive.recognition.examples.locating import locate_gestures
from myolive.recognition.gate.features import BLOCK, block_features
from myolive.recording import MYO_CHANNELS, MYO_RATE, REST

# The other sources are left out, so that there are laboratories to test on that the gate has never seen.
SOURCES = ("brief", "wrist", "everyday", "eating", "motions", "laval", "halved")
STEPS = 120
UNSCORED = -1


def _frames(seconds: float) -> int:
    return round(seconds * MYO_RATE)


class Take(NamedTuple):
    """One gesture, from frame `onset` up to `release` of `emg`, which has rest on either side.

    A frame lasts `pace` ticks of the band's clock: 2 if the logger lost every other one.
    """

    emg: np.ndarray
    onset: int
    release: int
    pace: int = 1


class Part(NamedTuple):
    """Frames, and for each 1 if it is deliberate, 0 if not, or `UNSCORED`."""

    emg: np.ndarray
    marks: np.ndarray
    pace: int = 1


class Streams:
    def __init__(self, data: Path, without: Collection[str], random: np.random.Generator) -> None:
        self._random = random
        brief, wrist, everyday, eating, *clips = (
            [w for w in wearings(data, s) if w.person not in without] for s in SOURCES
        )
        self._work = [recording.emg for wearing in everyday for recording in wearing.recordings]
        self._meals = [recording.emg for wearing in eating for recording in wearing.recordings]
        self._idle = [wearing.recordings[0].emg for wearing in wrist]
        self._brief: list[Take] = []
        self._held: list[Take] = []
        for wearing in chain(brief, *clips):
            rests = [recording.emg for recording in wearing.recordings if set(recording.labels) == {REST}]
            self._idle += rests[:2]
            for recording, found in zip(wearing.recordings, locate_gestures(wearing.recordings), strict=True):
                rest, pace = rests[random.integers(len(rests))], 2 if recording.gaps else 1
                emg, lead = np.vstack([rest, recording.emg, rest]), len(rest)
                takes = [Take(emg, lead + g.onset, lead + g.release, pace) for g in found if not g.skipped]
                if wearing.source == "brief":
                    self._brief += takes
                else:
                    self._held += [take for take in takes if (take.release - take.onset) * pace > _frames(1.5)]
        for wearing in wrist:
            for recording, found in zip(wearing.recordings, locate_gestures(wearing.recordings), strict=True):
                for gesture in (g for g in found if not g.skipped and g.release - g.onset > _frames(2.5)):
                    if (first := gesture.onset - _frames(2.5)) >= 0:
                        emg = recording.emg[first : gesture.release + _frames(2.5)]
                        self._held.append(Take(emg, _frames(2.5), gesture.release - first))

    def draw(self) -> tuple[np.ndarray, np.ndarray]:
        """`STEPS` blocks' features, and their marks."""
        random = self._random
        hop = int(random.integers(17, 25))  # slower or faster, with the spectrum unchanged
        length, busy = STEPS * hop + 4 * BLOCK, random.random() < 0.65
        lost = random.choice([0, 0.25, 0.5], p=[0.6, 0.1, 0.3])
        parts: list[Part] = []
        if random.random() < 0.15:  # the stream begins with a gesture, or in the middle of one
            takes = self._some_takes()
            take, lead = takes[random.integers(len(takes))], self._between(-0.2, 0.2)
            parts.append(self._gesture(take, takes is self._brief, lead, self._between(0.5, 2), self._gain(0, 0.25)))
        while sum(len(part.marks) * part.pace for part in parts) < length:
            if busy and (not parts or random.random() < 0.8):
                # Meals were recorded with frames lost, which must not be what gives them away.
                parts.append(self._working(meal=random.random() < 0.1 + lost))
            if random.random() < 0.25:
                parts.append(self._background(self._idle, 0.4, 3, self._gain(0, 0.4)))
            if random.random() < (0.55 if busy else 1):
                parts += self._gestures()
        emg, marks = np.concatenate([part.emg for part in parts]), np.concatenate([part.marks for part in parts])
        paces = np.repeat([part.pace for part in parts], [len(part.marks) for part in parts])
        # A radio loses packets of two frames at random, and the loggers of the meals lost every other frame.
        luck = random.random(len(emg)).repeat(2) if random.random() < 0.3 else np.resize([0.9, 0.4], len(emg))
        arrived = (paces > 1) | (luck[: len(emg)] >= lost)
        clock = np.cumsum(paces)[arrived]
        ends = np.searchsorted(clock, clock[BLOCK] + hop * np.arange(STEPS))
        blocks = self._spoiled(emg[arrived][: ends[-1]])[ends[:, None] + np.arange(-BLOCK, 0)]
        return block_features(blocks).astype(np.float32), marks[arrived][ends - 1]

    def _gain(self, mean: float, spread: float) -> float:
        return float(np.exp(self._random.normal(mean, spread)))

    def _between(self, shortest: float, longest: float) -> int:
        return _frames(self._random.uniform(shortest, longest))

    def _some_takes(self) -> list[Take]:
        return self._brief if (self._random.random() < 0.5 and self._brief) else self._held

    def _background(self, signals: list[np.ndarray], shortest: float, longest: float, gain: float) -> Part:
        signal = signals[self._random.integers(len(signals))]
        length = min(self._between(shortest, longest), len(signal))
        start = self._random.integers(len(signal) - length + 1)
        return Part(signal[start : start + length] * np.float32(gain), np.zeros(length, np.int8))

    def _working(self, meal: bool) -> Part:
        """There are few people at work to learn from, so some are played backwards, and some two at once."""
        random = self._random
        signals, pace = (self._meals, 2) if (meal and self._meals) or not self._work else (self._work, 1)
        emg, marks, _ = self._background(signals, 1 / pace, 7 / pace, self._gain(0.2, 0.3))
        if random.random() < 0.3:
            other = self._background(signals, 7, 7, self._gain(-0.2, 0.3)).emg[: len(emg)]
            emg = emg + np.roll(other, random.integers(MYO_CHANNELS), 1)
        return Part(emg[::-1] if random.random() < 0.3 else emg, marks, pace)

    def _gestures(self) -> list[Part]:
        """A gesture, or now and then two of one wearing in quick succession."""
        random, gain, takes = self._random, self._gain(-0.05, 0.3), self._some_takes()
        index, brief = int(random.integers(len(takes))), takes is self._brief
        lead, tail, pace = self._between(0.2, 2), self._between(0.5, 2), random.random()
        if pace > 0.22:
            return [self._gesture(takes[index], brief, lead, tail, gain)]
        # The pause between them is short, or for a hold none at all: one pose turns into the next.
        pause = (-_frames(0.1), 0) if pace < 0.07 and not brief else (self._between(0, 0.7), self._between(0, 0.3))
        other = takes[min(index + int(random.integers(20)), len(takes) - 1)]
        return [
            self._gesture(takes[index], brief, lead, pause[0], gain),
            self._gesture(other, brief, pause[1], tail, gain),
        ]

    def _gesture(self, take: Take, brief: bool, lead: int, tail: int, gain: float) -> Part:
        (emg, onset, release, pace), random, ramp = take, self._random, 0

        def frames(seconds: float) -> int:
            return _frames(seconds) // pace

        if not brief:
            # Cutting out the middle of a hold makes a shorter hold, or a flick.
            flick = random.random() < 0.35
            eased = not flick and random.random() < 0.3
            first = onset + eased * min(frames(1), (release - onset) // 3)
            kept = min(frames(random.uniform(*((0.3, 0.7) if flick else (0.7, 3.2)))), release - first)
            held = emg[first : first + kept]
            if eased:  # without the overshoot of its onset, and faded in from rest
                ramp = min(frames(random.uniform(0, 1.2)), kept // 2)
                share = np.minimum(np.arange(1, kept + 1) / (ramp + 1), 1)[:, None].astype(np.float32)
                held = share * held + np.sqrt(1 - share**2) * np.resize(emg[: onset // 2 + 1], held.shape)
            emg = np.vstack([emg[:onset], held, emg[release - frames(0.1) :]])
            release = onset + kept + frames(0.1)
        marks = np.zeros(len(emg), np.int8)
        marks[max(0, onset - frames(0.15)) : release + frames(0.6)] = UNSCORED
        marks[onset + ramp + frames(0.15) : release + frames(0.25)] = 1
        wanted = slice(max(0, onset - lead // pace), release + tail // pace)
        return Part(emg[wanted] * np.float32(gain), marks[wanted], pace)

    def _spoiled(self, emg: np.ndarray) -> np.ndarray:
        """As another arm, another fit of the band, a busier arm, a noisier room or a dead pod would give it."""
        random = self._random
        if random.random() < 0.1:
            under = self._background(self._work or self._meals, 60, 60, random.uniform(0.15, 0.5)).emg
            emg = emg + under[: len(emg)]
        if random.random() < 0.4:  # pods that hear a wider stretch of muscle, as on a thicker arm
            for turn in (-1, 1, random.integers(2, MYO_CHANNELS - 1)):
                emg = 0.9 * emg + np.roll(emg, (random.integers(1, 4), turn), (0, 1)) * random.uniform(0, 0.6)
        emg = emg * np.exp(random.normal(random.normal(0, 0.2), 0.2, MYO_CHANNELS)).astype(np.float32)
        if random.random() < 0.3:
            emg += min(self._gain(1.3, 0.9), 20) * random.standard_normal(emg.shape, np.float32)
        if random.random() < 0.05:
            emg[:, random.integers(MYO_CHANNELS)] = 0
        return np.clip(np.round(emg), -128, 127)
