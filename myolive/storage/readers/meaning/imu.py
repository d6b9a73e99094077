"""Another program's IMU columns in the names, order and units of myolive's own."""

import re
from dataclasses import replace

import numpy as np

from myolive.acquisition.motion_rows import latest_beside
from myolive.recording import Recording
from myolive.storage.readers.tables.headings import simplify

_SENSORS = {
    "orientation": re.compile(r".*(?:ori(?:entation)?|quat(?:ernion)?s?)([wxyz\d]?)|[qo]([wxyz\d])"),
    "acceleration": re.compile(r".*acc(?:el|eleration|elerometer)?([xyz\d]?)|a([xyz])"),
    "gyroscope": re.compile(r".*gyr(?:o|oscope)?([xyz\d]?)|g([xyz])"),
}
_GRAVITIES = (1, 9.81, 2048)  # in g, in m/s², and as a Myo sends it
_RAW_STEPS_A_DEGREE = 16


def with_imu(recording: Recording) -> Recording:
    """With the extras that a replay plays, if the recording has all three sensors under other headings."""
    orientation, moving = _readings(recording.extras, "orientation"), _in_usual_units(recording.extras)
    if orientation is None or moving is None or not (length := _usual_length(orientation)) > 0:
        return recording
    readings = orientation / (16384 if length > 1000 else 1), *moving
    return replace(recording, extras=recording.extras | dict(zip(_SENSORS, readings, strict=True)))


def motion_in(recording: Recording) -> np.ndarray | None:
    """The accelerometer and gyroscope among its extras, as a recording's `motion`."""
    moving = _in_usual_units(recording.extras)
    return None if moving is None else latest_beside(*moving, recording.rate)


def _in_usual_units(extras: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray] | None:
    acceleration, gyroscope = (_readings(extras, sensor) for sensor in ("acceleration", "gyroscope"))
    if acceleration is None or gyroscope is None or not (gravity := _usual_length(acceleration)) > 0:
        return None
    unit = min(_GRAVITIES, key=lambda unit: abs(np.log(gravity / unit)))
    return acceleration / unit, gyroscope / (_RAW_STEPS_A_DEGREE if unit == _GRAVITIES[-1] else 1)


def _readings(extras: dict[str, np.ndarray], sensor: str) -> np.ndarray | None:
    """In the order w, x, y, z, which is also the order that numbered columns are taken to have."""
    names = [sensor] if np.ndim(extras.get(sensor, 0)) == 2 else extras
    matches = {name: _SENSORS[sensor].fullmatch(simplify(name)) for name in names}
    axes = sorted((match[1] or match[2] or "", name) for name, match in matches.items() if match)
    values = np.column_stack([extras[name] for _, name in axes]).astype(float) if axes else None
    return values if values is not None and values.shape[1] == (4 if sensor == "orientation" else 3) else None


def _usual_length(vectors: np.ndarray) -> float:
    lengths = np.linalg.norm(vectors, axis=1)
    return float(np.median(lengths[np.isfinite(lengths)])) if np.isfinite(lengths).any() else 0
