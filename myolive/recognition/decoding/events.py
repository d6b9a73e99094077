"""What the decoder gives."""

from typing import Literal, NamedTuple

from myolive.recognition.decoding.starting import Reason


class GestureEvent(NamedTuple):
    """A start, or the end that pairs with it. An end carries the mean confidence over the hold."""

    type: Literal["start", "end"]
    gesture: str
    sample: int
    confidence: float
    strength: float


class HeldBack(NamedTuple):
    """A movement that nearly gave this gesture. It looked like work, fitted nothing taught, or was too weak."""

    gesture: str
    reason: Reason
