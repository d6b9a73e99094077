"""A simulated forearm: muscles around a ring of eight pods. Nothing here comes from a person."""

from collections.abc import Iterable

import numpy as np

from myolive.acquisition.simulated.motion import Motion
from myolive.acquisition.simulated.muscles import (
    CARRYING,
    IDLE,
    POSES,
    POSITIONS,
    is_arm_motion,
    is_movement,
    label_of,
    movement_drive,
    steady_drive,
)
from myolive.recording import MYO_CHANNELS, MYO_RATE, REST, Recording

GESTURES = tuple(POSES)

_PICKUP_PODS = 0.55
_RISE_SECONDS, _FALL_SECONDS = 0.07, 0.05
_BURST_SECONDS = 0.12
_FIDGET_SECONDS = 0.4
_FRAMES_A_READING = 4


class Arm:
    """`hold` a gesture, then ask for `frames`. `rotation` (pods), `noise` (RMS), `hum` (RMS of 50 Hz on each pod),
    `gains` (each pod), `effort`, `pace` (of movements) and `raised` (0 on the desk, 1 in the air) may be changed
    at any time.
    """

    def __init__(self, seed: int = 0, rotation: float = 0.0, noise: float = 1.3) -> None:
        self.rotation, self.noise, self.effort, self.raised = rotation, noise, 1.0, 0.0
        self.gains, self.hum = np.ones(MYO_CHANNELS), np.zeros(MYO_CHANNELS)
        self.gesture, self.pace = REST, 1.0
        self._random = np.random.default_rng(seed)
        self._target, self._burst, self._activity = np.zeros((3, len(POSITIONS)))
        self._movement = np.zeros((0, len(POSITIONS)))
        self._last_firing = np.zeros((1, len(POSITIONS)))
        self._frame = self._since = 0

    def hold(self, gesture: str) -> None:
        """Begin a gesture, REST or IDLE. A movement, such as a snap or a `flicked` pose, is made once, to its end."""
        if gesture == self.gesture:
            return
        if is_movement(gesture):
            self._movement = movement_drive(gesture, self._random, self.pace)
        # Letting go fires the muscles on the other side of the arm.
        released = gesture == REST and self.gesture != IDLE
        self._burst = np.roll(self._target, len(self._target) // 2) * self._random.uniform(0.2, 0.6) * released
        repetition = self._random.lognormal(0, 0.12) * self._random.lognormal(0, 0.08, len(self._target))
        self.gesture, self._target, self._since = gesture, steady_drive(gesture) * repetition, 0

    def frames(self, count: int) -> np.ndarray:
        """The next frames, as the Myo's int8."""
        envelope = np.empty((count, len(self._target)))
        for row in envelope:
            row[:] = self._advance()
        moving, self._movement = self._movement[:count], self._movement[count:]
        envelope[: len(moving)] += self.effort * moving
        envelope += self.raised * CARRYING
        own = self._random.standard_normal(envelope.shape)
        # Neighbouring muscles fire partly together; with this share, pods correlate as on a real arm.
        together = (own + 0.4 * (np.roll(own, 1, 1) + np.roll(own, -1, 1))) / np.sqrt(1.32)
        firing = np.vstack([self._last_firing, together])
        self._last_firing = firing[-1:]
        muscles = envelope * (firing[1:] - 0.3 * firing[:-1])

        apart = (np.arange(MYO_CHANNELS) - self.rotation - POSITIONS[:, None]) % MYO_CHANNELS
        pickup = np.exp(-0.5 * (np.minimum(apart, MYO_CHANNELS - apart) / _PICKUP_PODS) ** 2)
        # Each pod also has fibres of its own beneath it, so neighbours are only partly correlated.
        local = np.sqrt(envelope**2 @ pickup**2) * self._random.standard_normal((count, MYO_CHANNELS))
        mains = np.sin(2 * np.pi * 50 * np.arange(self._frame - count, self._frame) / MYO_RATE + 0.8) * np.sqrt(2)
        emg = 0.7 * muscles @ pickup + 0.55 * local + self._random.normal(0, self.noise, local.shape)
        return np.clip(np.round((emg + mains[:, None] * self.hum) * self.gains), -128, 127).astype(np.int8)

    def _advance(self) -> np.ndarray:
        if self.gesture == IDLE and self._since % round(_FIDGET_SECONDS * MYO_RATE) == 0:
            self._target = 7 * self._random.random() * self._random.random(len(self._target)) ** 2
        seconds = self._since / MYO_RATE
        overshoot_then_sag = 0.85 + 0.45 * np.exp(-seconds / 0.5)
        wanted = self.effort * (self._target * overshoot_then_sag + self._burst * np.exp(-seconds / _BURST_SECONDS / 2))
        lag = np.where(wanted > self._activity, _RISE_SECONDS, _FALL_SECONDS) * MYO_RATE
        self._activity += (wanted - self._activity) / lag
        self._frame += 1
        self._since += 1
        return self._activity

    def perform(self, script: Iterable[tuple[str, float]], reaction: float = 0.2) -> Recording:
        """Act out (gesture, seconds) prompts, each `reaction` seconds late. The labels are the prompts.

        The recording has motion if any of them is an arm motion.
        """
        script, emg, labels, begun = list(script), [], list[str](), {}
        for gesture, seconds in script:
            count = round(seconds * MYO_RATE)
            late = min(count, round(reaction * MYO_RATE))
            emg.append(self.frames(late))
            if gesture not in (self.gesture, REST):
                begun[(len(labels) + late) // _FRAMES_A_READING] = gesture
            self.hold(gesture)
            emg.append(self.frames(count - late))
            labels += [label_of(gesture)] * count
        motion = self._motion(begun, len(labels)) if any(is_arm_motion(gesture) for gesture, _ in script) else None
        return Recording(np.vstack(emg), labels, motion=motion, simulated=True, origin="the simulator")

    def _motion(self, begun: dict[int, str], frames: int) -> np.ndarray:
        """`begun` has each gesture by the number of the reading at which it began."""
        sensor, rows = Motion(int(self._random.integers(2**32))), []
        for number in range(1 + frames // _FRAMES_A_READING):
            if number in begun:
                sensor.begin(begun[number], self.pace)
            reading = sensor.read(_FRAMES_A_READING / MYO_RATE)
            rows.append(reading.acceleration + reading.gyroscope)
        return np.repeat(rows, _FRAMES_A_READING, axis=0)[:frames]


def calibration_script(gestures: Iterable[str], repetitions: int = 3) -> list[tuple[str, float]]:
    """Rest, idle movement, then each gesture in turn with rest between."""
    one_round = [
        step
        for gesture in gestures
        for step in ((gesture, 1.2 if is_movement(gesture) and not is_arm_motion(gesture) else 2.0), (REST, 1.5))
    ]
    return [(REST, 3.0), (IDLE, 6.0), (REST, 1.5), *one_round * repetitions]
