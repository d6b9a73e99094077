"""What the engine tells its subscribers."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from myolive.acquisition.source import Gap, Imu, LinkState, StreamFormat
from myolive.recognition.live.decision import Decision

State = LinkState | Literal["stopped", "failed"]
EndReason = Literal["released", "interrupted", "model_changed", "stopped"]


@dataclass(frozen=True)
class Event:
    """A gesture's start or end, or a change of status.

    `seq` counts every event of one engine. `sample` counts frames since the source was started, `time` is the
    same in seconds with lost frames added, and `unix_time` is the computer's clock.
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


@dataclass(frozen=True)
class Status:
    """The engine at one moment. `format` is None until the source has opened; channels count from 0."""

    state: State = "stopped"
    format: StreamFormat | None = None
    gestures: tuple[str, ...] = ()
    active: Event | None = None
    battery: int | None = None
    bad_channels: tuple[int, ...] = ()


class Frames(NamedTuple):
    """EMG as it arrived; `sample` counts frames up to the end of it. Shared between subscribers: do not change it."""

    emg: np.ndarray
    sample: int


class Step(NamedTuple):
    """One decision, placed on the engine's count of frames and seconds."""

    decision: Decision
    sample: int
    time: float


Message = Event | Frames | Step | Imu | Gap
