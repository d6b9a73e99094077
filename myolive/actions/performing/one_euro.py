"""The One Euro filter (Casiez, Roussel and Vogel, CHI 2012), for a point in a plane."""

import math


class OneEuro:
    """A low-pass filter whose cut-off rises with speed: steady at rest, and prompt in motion.

        cut-off = least_hz + hz_per_speed * |smoothed velocity|

    Points are complex numbers, `seconds` apart, that begin at 0.
    """

    def __init__(self, seconds: float, least_hz: float, hz_per_speed: float, velocity_hz: float) -> None:
        self._seconds, self._least_hz, self._hz_per_speed = seconds, least_hz, hz_per_speed
        self._velocity_share = self._share(velocity_hz)
        self._given = self._point = self._velocity = 0j

    def follow(self, point: complex) -> complex:
        self._velocity += self._velocity_share * ((point - self._given) / self._seconds - self._velocity)
        self._point += self._share(self._least_hz + self._hz_per_speed * abs(self._velocity)) * (point - self._point)
        self._given = point
        return self._point

    def _share(self, hz: float) -> float:
        return 1 / (1 + 1 / (2 * math.pi * hz * self._seconds))
