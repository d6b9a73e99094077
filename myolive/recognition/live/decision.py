"""What a recognizer gives back."""

from typing import NamedTuple

from myolive.recognition.decoding.events import GestureEvent, HeldBack


class Decision(NamedTuple):
    """The outcome of one window.

    sample: frames pushed up to the end of this window.
    label, probabilities: the classifier's view, before debouncing.
    events: gestures that ended or started here, ends first.
    gesture, strength: the gesture now held (None at rest) and how hard, from 0 to 1.
    rotation: how far the band is turned from where it was calibrated, in pods.
    bad_channels: flat or saturated channels, counted from 0.
    outputs: continuous estimates by name, if the model has any.
    mirrored: the band is flipped, or on the other arm.
    held_back: set once, when a movement that nearly gave an event is over.
    """

    sample: int
    label: str
    probabilities: dict[str, float]
    events: tuple[GestureEvent, ...]
    gesture: str | None
    strength: float
    rotation: float
    bad_channels: tuple[int, ...]
    outputs: dict[str, float]
    mirrored: bool = False
    held_back: HeldBack | None = None
