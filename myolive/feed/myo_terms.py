"""Gestures and EMG as programs written for Thalmic's software expect them."""

import re

from myolive.acquisition.source import StreamFormat

_NO_ADDRESS = "00:00:00:00:00:00"
_POSES = {"fist": "fist", "open": "fingers_spread", "flexion": "wave_in", "extension": "wave_out"}
_POSES |= {pose: pose for pose in (*_POSES.values(), "double_tap")}


def myo_pose(gesture: str) -> str | None:
    """Thalmic's name for a gesture, if it has one."""
    return _POSES.get("_".join(gesture.lower().replace("-", " ").split()))


def myo_address(stream: StreamFormat | None, place: int) -> str:
    """The band's address as Thalmic's SDK spells it. A source that has none is told apart by its place instead."""
    # macOS gives a UUID instead, whose last twelve digits serve as well.
    digits = re.sub("[^0-9a-f]", "", stream.address.lower() if stream else "")[-12:]
    return "-".join(re.findall("..", digits or f"{place:012x}")) if digits or place else _NO_ADDRESS


def myo_arm(band: str, arm: str | None) -> str:
    """These programs know no unknown arm, so if the wearer has not said, the band's name has to."""
    return arm or ("left" if band.casefold() == "left" else "right")


def myo_frame(frame: list[float]) -> list[int]:
    return [max(-128, min(127, round(value))) for value in frame]
