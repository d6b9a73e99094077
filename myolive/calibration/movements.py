"""The arm's movement in a take: whether it will do, and the trail that it left."""

from collections.abc import Iterable, Mapping
from functools import lru_cache

import numpy as np

from myolive.recognition.motions.finding import Repetition, find_movements
from myolive.recognition.motions.shapes import outline_of
from myolive.recognition.motions.track import ARM_COLUMNS, TICK_SECONDS, TILT, TURN, speed_of
from myolive.recording import REST, UNLABELLED, Recording

# Degrees to the right of where the arm began, and above it.
Trail = tuple[tuple[float, float], ...]

NO_SENSOR = "No motion came from the band, which an arm motion needs; move closer to the receiver, or leave it out."
# Slower than this many degrees a second, a movement cannot be told from shifting in one's seat.
_SLOWEST = 50.0
# A movement was another gesture if it lies this much nearer to that one's repetitions than to its own.
_NEARER = 0.6
_LEAST_FIELD_DEGREES = 60


@lru_cache(maxsize=256)
def movement_in(recording: Recording) -> Repetition | None:
    """The motion that answered the take's prompt, if the arm moved."""
    made = [each for each in find_movements([recording], 1.0).repetitions if len(each.ticks)]
    return max(made, key=lambda each: speed_of(each.ticks).sum(), default=None)


def trail_in(recording: Recording) -> Trail:
    if not (made := movement_in(recording)):
        return ()
    right = -TICK_SECONDS * np.cumsum(made.ticks[:, TURN][:, 1])
    up = np.degrees(np.arcsin(made.ticks[:, TILT].clip(-1, 1)))
    return tuple(zip((right - right[0]).round(1).tolist(), (up - up[0]).round(1).tolist(), strict=True))


def framed(trail: Trail) -> list[tuple[float, float]]:
    """The trail in the middle of a square, as shares of its side from the left and from the top."""
    if not trail:
        return []
    points = np.multiply(trail, (1, -1))
    low, high = points.min(0), points.max(0)
    side = max(1.25 * (high - low).max(), _LEAST_FIELD_DEGREES)
    return [(x, y) for x, y in (0.5 + (points - (low + high) / 2) / side).tolist()]


def problem_with_movement(recording: Recording) -> str:
    """Why nothing could be learned from it, or ""."""
    prompted = ~np.isin(recording.labels, [REST, UNLABELLED])
    if recording.motion is None or np.isnan(recording.motion[prompted, 0]).mean() > 0.1:
        return NO_SENSOR
    if not (made := movement_in(recording)) or speed_of(made.ticks).max() < _SLOWEST:
        return "No clear movement was found; make it larger and brisker, within three seconds, and then keep still."
    return ""


def mistaken_for(gesture: str, recording: Recording, earlier: Mapping[str, Iterable[Recording]]) -> str | None:
    """The other gesture that the arm's path was much more like, going by the `earlier` takes of each."""

    def path(take: Recording) -> np.ndarray:
        made = movement_in(take)
        return outline_of(made.ticks)[:, :ARM_COLUMNS] if made else np.array(np.inf)

    own = path(recording)
    distances = {name: min(np.linalg.norm(path(take) - own) for take in takes) for name, takes in earlier.items()}
    if gesture not in distances:
        return None
    nearest = min(distances, key=distances.__getitem__)
    # Signs may share a path and differ in the hand, so the own repetitions must also be far off.
    far = distances[gesture] > max(distances[nearest] / _NEARER, 0.7 * np.linalg.norm(own - own.mean(0)))
    return nearest if far else None
