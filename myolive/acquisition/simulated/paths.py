"""The way that the simulated forearm goes in each arm motion. The paths were drawn by eye, not measured."""

import zlib

import numpy as np

_SWIPES = {"swipe left": (0, 0, -50), "swipe right": (0, 0, 50), "swipe up": (0, 45, 0), "swipe down": (0, -45, 0)}
SECONDS = dict.fromkeys(_SWIPES, 0.5) | {"circle": 1.3, "punch": 0.7}
OTHER_SECONDS = 1.2
_CIRCLE_DEGREES, _PUNCH_METRES = 22, 0.25
# After a motion that ends elsewhere, the arm waits there and then drifts back.
_WAIT_SECONDS, _BACK_SECONDS = 0.5, 1.3


class Stroke:
    """One making of a motion, `pace` times as fast as usual. No two have quite the same speed, size or direction."""

    def __init__(self, gesture: str, random: np.random.Generator, pace: float = 1.0) -> None:
        self._gesture = gesture
        self.seconds = SECONDS.get(gesture, OTHER_SECONDS) / (pace * random.lognormal(0, 0.08))
        self._skew = random.lognormal(0, 0.1) * (np.eye(4) + np.pad(random.normal(0, 0.08, (3, 3)), (0, 1)))
        # Any other name gets a path of its own, the same every time.
        self._waves = np.random.default_rng(zlib.crc32(gesture.encode())).normal(0, (6, 14, 14, 0), (3, 4))

    def is_over(self, seconds: float) -> bool:
        return seconds > self.seconds + _WAIT_SECONDS + _BACK_SECONDS

    def at(self, seconds: float) -> np.ndarray:
        """Roll, pitch and yaw in degrees, and reach in metres, from where the arm was."""
        away = 1 - _eased((seconds - self.seconds - _WAIT_SECONDS) / _BACK_SECONDS)
        return away * self._skew @ self._path(_eased(seconds / self.seconds))

    def _path(self, share: float) -> np.ndarray:
        if self._gesture in _SWIPES:
            return share * np.array([*_SWIPES[self._gesture], 0])
        if self._gesture == "circle":
            return _CIRCLE_DEGREES * np.array([0, 1 - np.cos(2 * np.pi * share), -np.sin(2 * np.pi * share), 0])
        if self._gesture == "punch":
            return np.sin(np.pi * share) * np.array([-25, 8, 0, _PUNCH_METRES])
        return np.sin(np.pi * share * np.arange(1, 4)) @ self._waves


def _eased(share: float) -> float:
    """From 0 to 1 with the least jerk, much as people move."""
    share = min(max(share, 0.0), 1.0)
    return share**3 * (10 - 15 * share + 6 * share**2)
