"""The one interface that an armband, a file and the simulator share."""

import logging
import threading
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

import numpy as np

from myolive.recording import MYO_CHANNELS, MYO_RATE

LinkState = Literal["connecting", "streaming", "reconnecting"]
QualityLevel = Literal["good", "no_imu", "poor"]


@dataclass(frozen=True)
class StreamFormat:
    """What a source delivers. One that is not `paced` waits for its reader instead of keeping time.

    `address` and `device_name` are an armband's own, and empty for any other source. On macOS the address is a UUID.
    """

    name: str
    channels: int = MYO_CHANNELS
    rate: float = MYO_RATE
    rectified: bool = False
    simulated: bool = False
    paced: bool = True
    address: str = ""
    device_name: str = ""


class Imu(NamedTuple):
    """Orientation as a (w, x, y, z) quaternion, acceleration in g, rotation in degrees a second."""

    orientation: tuple[float, ...]
    acceleration: tuple[float, ...]
    gyroscope: tuple[float, ...]


class Gap(NamedTuple):
    """The next frame does not follow the last. `lost` counts the frames between, or is 0 if unknown.

    A `jump` goes to another moment altogether, as a seek does, so no gesture is held across it.
    """

    lost: int
    jump: bool = False


class Link(NamedTuple):
    """A change in the connection. Any state but "streaming" ends the active gesture."""

    state: LinkState
    message: str = ""


class LinkQuality(NamedTuple):
    """A change in how much a connected link carries, with the remedy. Each connection begins as "good".

    "no_imu": IMU readings are wanted, but were given up to make room for EMG. "poor": too little EMG to recognise on.
    """

    level: QualityLevel
    message: str = ""


class Battery(NamedTuple):
    percent: int


Notice = Imu | Gap | Link | LinkQuality | Battery


class Sink(Protocol):
    """Where a source puts what it has. Frames and notices keep their order."""

    def write(self, frames: np.ndarray) -> None: ...

    def notify(self, notice: Notice) -> None: ...

    def shortfall(self) -> int:
        """How many more frames the reader needs before it has any use for them; 0 if it wants each at once."""


class Source:
    """`open`, `stream` and `close` run in that order on the source thread, and return soon after `stop` is set."""

    # Set from any thread, at any time. IMU readings are a third of an armband's traffic, so it sends them only if so.
    imu_wanted = False
    # Tells the user what `open` is waiting for, or which band it found. Whoever opens the source may replace it.
    say: Callable[[str], object] = logging.getLogger(__name__).warning
    # The gestures that the running model knows, for a source that makes its own. Replaced likewise.
    taught: Callable[[], Collection[str]] = tuple

    def open(self, stop: threading.Event) -> StreamFormat:
        """Connect, or raise a MyoliveError that gives the remedy."""
        raise NotImplementedError

    def stream(self, sink: Sink, stop: threading.Event) -> None:
        """Deliver frames until `stop` is set or there are no more."""
        raise NotImplementedError

    def close(self) -> None:
        """Release the device. Also called after a failed `open`."""

    def vibrate(self, length: int = 1) -> None:
        """Ask for a buzz, 1 (short) to 3 (long), from any thread. Most sources have no motor."""

    def prompt(self, gesture: str) -> None:
        """Hear what a calibration asks of the wearer, from any thread. Only the simulator has a use for it."""

    def pace(self, until: int | None) -> int:
        """Deliver no more than `until` frames in all, so that a fast simulator cannot outrun its prompts.

        Returns how many it has made already, or 0 if it cannot be paced.
        """
        return 0
