"""Roll, pitch and yaw of the forearm from the band's IMU readings. No I/O.

The band's x axis lies along the forearm, and the world's z axis points up.
"""

import math
from collections.abc import Callable
from typing import Literal

from myolive.acquisition.source import Imu
from myolive.engine.live.lock import fold

XDirection = Literal["toward_wrist", "toward_elbow"]
Angles = tuple[float, float, float]

_GRAVITY = 9.81
# The share of each reading in the running means. Taps on the band are quicker than that, and swings slower.
_SMOOTHING = 0.2
# In m²/s³. One raising of the forearm gives 5 to 50. The cap lets a band that was turned round be noticed.
_CONVINCING, _MOST_EVIDENCE = 2.0, 30.0


class Orienter:
    """Angles in degrees as the wearer sees them: roll grows clockwise, pitch upward and yaw to the right.

    Until it is re-centred, pitch is from the horizontal, and roll and yaw from the band's own zero.
    Starting `recentre_gesture` re-centres it. `wake` is called when it begins to wait for a reading.
    """

    def __init__(self, given: XDirection | None = None, wake: Callable[[], object] = lambda: None) -> None:
        self.recentre_gesture: str | None = None
        self._given = given
        self._wake = wake
        self.restart()

    def restart(self) -> None:
        """Forget the readings so far, which were another source's."""
        self.centrings = 0
        self._awaits_centre = False
        self._centre: Angles = (0.0, 0.0, 0.0)
        self._swings = _Swings()

    @property
    def x_direction(self) -> XDirection:
        """Which way round the band is worn. Set it to overrule what the arm's swings show, or to None."""
        return self._given or self._swings.x_direction

    @x_direction.setter
    def x_direction(self, direction: XDirection | None) -> None:
        self._given = direction

    @property
    def needs_readings(self) -> bool:
        return self.recentre_gesture is not None or self._awaits_centre

    def recentre(self) -> None:
        """Make the arm's orientation at the next reading the zero of roll, pitch and yaw."""
        self._awaits_centre = True
        self._wake()

    def hear(self, gesture: str) -> None:
        """A gesture has started, and the lock has let it out."""
        if (wanted := self.recentre_gesture) and fold(gesture) == fold(wanted):
            self.recentre()

    def angles(self, reading: Imu) -> Angles | None:
        """None for a reading that holds no orientation."""
        if not 0 < (norm := math.hypot(*reading.orientation)) < math.inf:
            return None
        w, x, y, z = (part / norm for part in reading.orientation)
        up = 2 * (x * z - w * y), 2 * (w * x + y * z), 1 - 2 * (x * x + y * y)  # in the band's axes
        self._swings.observe(reading, up)
        raw = (
            math.degrees(math.atan2(up[1], up[2])),
            math.degrees(math.asin(max(-1.0, min(1.0, up[0])))),
            -math.degrees(math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))),
        )
        if self._awaits_centre:
            self._centre, self._awaits_centre = raw, False
            self.centrings += 1
        # Differences of angles, not a relative rotation: a level sweep stays level, however the arm was held at zero.
        roll, pitch, yaw = ((now - centre + 180) % 360 - 180 for now, centre in zip(raw, self._centre, strict=True))
        return (roll, pitch, yaw) if self.x_direction == "toward_wrist" else (-roll, -pitch, yaw)


class _Swings:
    """Which way round the band is worn.

    The arm swings about the elbow or shoulder, so a band at r along its own x axis from there feels the angular
    acceleration crossed with (r, 0, 0). The sign of r is that of the two's running correlation.
    """

    def __init__(self) -> None:
        self.x_direction: XDirection = "toward_wrist"
        self._evidence = 0.0
        self._means: list[float] | None = None

    def observe(self, reading: Imu, up: tuple[float, float, float]) -> None:
        now = [
            *(math.radians(rate) for rate in reading.gyroscope[1:]),
            *(_GRAVITY * (felt - gravity) for felt, gravity in zip(reading.acceleration[1:], up[1:], strict=True)),
        ]
        if not math.isfinite(sum(now)):
            return
        before = self._means or now
        self._means = [mean + _SMOOTHING * (value - mean) for mean, value in zip(before, now, strict=True)]
        about_y, about_z, along_y, along_z = self._means
        self._evidence += (about_z - before[1]) * along_y - (about_y - before[0]) * along_z
        self._evidence = max(-_MOST_EVIDENCE, min(_MOST_EVIDENCE, self._evidence))
        if abs(self._evidence) > _CONVINCING:
            self.x_direction = "toward_wrist" if self._evidence > 0 else "toward_elbow"
