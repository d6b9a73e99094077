"""What the engine tells its subscribers."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from myolive.acquisition.source import Gap, Imu, LinkQuality, LinkState, StreamFormat
from myolive.engine.live.lock import LockSettings
from myolive.engine.live.orientation import XDirection
from myolive.recognition.live.decision import Decision
from myolive.storage.remembered_arm import Arm

State = LinkState | Literal["stopped", "failed"]
EndReason = Literal["released", "interrupted", "model_changed", "stopped", "locked"]
GOOD_LINK = LinkQuality("good")
WHY_HELD_BACK = {
    "work": "it looked like everyday work",
    "unfamiliar": "it fitted nothing that was taught",
    "weak": "it was too weak",
    "locked": "the lock is shut",
}


@dataclass(frozen=True)
class Event:
    """A gesture's start or end, or a change of status.

    `sample` counts frames since the source was started, and `unix_time` is the computer's clock. `time` is `sample` in
    seconds with lost frames added or, for a named band, seconds on the timeline that the bands share.
    A gesture that the lock keeps from other programs is `withheld`. `seq` counts all other events, of every band.
    """

    type: Literal["start", "end", "status"]
    seq: int
    time: float
    unix_time: float
    sample: int
    gesture: str | None = None
    confidence: float | None = None
    strength: float | None = None
    duration: float | None = None
    reason: EndReason | None = None
    status: "Status | None" = None
    message: str | None = None
    withheld: bool = False


@dataclass(frozen=True)
class Status:
    """The engine at one moment. `format` is None until the source has opened; channels count from 0.

    `brief` names the gestures that are movements rather than holds, the `arm_motions` among them. `lock` is None while
    there is no lock, and `arm` until the wearer has said which it is.
    """

    state: State = "stopped"
    format: StreamFormat | None = None
    gestures: tuple[str, ...] = ()
    active: Event | None = None
    battery: int | None = None
    bad_channels: tuple[int, ...] = ()
    brief: tuple[str, ...] = ()
    link: LinkQuality = GOOD_LINK
    lock: LockSettings | None = None
    locked: bool = False
    needs_touch_up: bool = False
    arm: Arm | None = None
    arm_motions: tuple[str, ...] = ()
    lacks_motion: bool = False


class Frames(NamedTuple):
    """EMG as it arrived; `sample` and `time` are at the end of it. Shared between subscribers: do not change it.

    `motion` is as in a Recording, while the motion sensor happens to be on.
    """

    emg: np.ndarray
    sample: int
    time: float = 0.0
    motion: np.ndarray | None = None


class Step(NamedTuple):
    """One decision, placed on the engine's count of frames and seconds."""

    decision: Decision
    sample: int
    time: float


class NearMiss(NamedTuple):
    """A movement that nearly gave this gesture to other programs, and why it did not."""

    gesture: str
    reason: Literal["work", "unfamiliar", "weak", "locked"]
    sample: int
    time: float
    unix_time: float

    @property
    def words(self) -> str:
        return f"Held back {self.gesture}: {WHY_HELD_BACK[self.reason]}"


class Orientation(NamedTuple):
    """The forearm at one IMU reading, in degrees: roll grows clockwise, pitch upward and yaw to the right.

    The angles jump where `centrings`, the count of re-centrings, or `x_direction` differs from the reading before.
    """

    roll: float
    pitch: float
    yaw: float
    reading: Imu
    sample: int
    time: float
    centrings: int
    x_direction: XDirection


Message = Event | Frames | Step | NearMiss | Orientation | Imu | Gap


def motion_in(frames: list[Frames], latest: int) -> np.ndarray | None:
    """The rows beside the `latest` of these frames, or None if none came with any."""
    if all(message.motion is None for message in frames):
        return None
    return np.vstack([np.full((len(m.emg), 6), np.nan) if m.motion is None else m.motion for m in frames])[-latest:]
