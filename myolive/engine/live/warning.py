"""Telling the wearer that gestures are going badly, without nagging."""

import weakref

from myolive.recognition.live.recognizer import Recognizer

GOING_BADLY = (
    "Your gestures are being recognised badly; a touch-up can mend that. Click Check my gestures in the app, or run "
    "'myolive calibrate --touchup', with '--from classic' or '--from default' if you use that starter."
)
NO_MOTION = (
    "No motion is coming from this source, so arm motions are told by the muscles alone, and less well; "
    "with a band, move closer to the receiver."
)


class TouchUpAdvice:
    """It is given once for a recognizer, and once more after each lesson that seemed to have mended things."""

    def __init__(self) -> None:
        self._advised: weakref.WeakSet[Recognizer] = weakref.WeakSet()

    def message(self, recognizer: Recognizer) -> str:
        """For a status in which `needs_touch_up` has changed."""
        if not recognizer.needs_touch_up or recognizer in self._advised:
            return ""
        self._advised.add(recognizer)
        return GOING_BADLY

    def mended(self, recognizer: Recognizer) -> None:
        self._advised.discard(recognizer)
