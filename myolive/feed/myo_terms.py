"""Gestures and EMG as programs written for Thalmic's software expect them."""

MAC_ADDRESS = "00:00:00:00:00:00"
_POSES = {"fist": "fist", "open": "fingers_spread", "flexion": "wave_in", "extension": "wave_out"}
_POSES |= {pose: pose for pose in (*_POSES.values(), "double_tap")}


def myo_pose(gesture: str) -> str | None:
    """Thalmic's name for a gesture, if it has one."""
    return _POSES.get("_".join(gesture.lower().replace("-", " ").split()))


def myo_frame(frame: list[float]) -> list[int]:
    return [max(-128, min(127, round(value))) for value in frame]
