"""The line under the gesture: why the last movement gave no event, or that gestures are going badly."""

import time

from myolive.engine.live.messages import NearMiss
from myolive.ui.parts.widgets import CENTRE, FittedLabel, set_role

_SHOWN_SECONDS = 10
# Reaching for the mouse, to say what a movement was, must not take that movement's place.
_SAFE_SECONDS = 4
_BADLY = "Gestures are going badly. Check my gestures can mend that."


class WhyLine(FittedLabel):
    """`miss` is the one shown. It stays for as long as the pointer is over the card that holds the line."""

    def __init__(self) -> None:
        super().__init__()
        self.miss: NearMiss | None = None
        self._since = 0.0
        self.setAlignment(CENTRE)
        self.setFixedHeight(34)
        self.setAccessibleName("Why nothing happened")

    def take(self, miss: NearMiss | None) -> None:
        """None, for a gesture that did start."""
        spared = self.miss and miss and miss.reason == "work" and self._age < _SAFE_SECONDS + self._patience
        if not spared:
            self.miss, self._since = miss, time.monotonic()

    def refresh(self, going_badly: bool) -> None:
        if self._age > _SHOWN_SECONDS + self._patience:
            self.miss = None
        self.show_text(f"{self.miss.words}." if self.miss else _BADLY * going_badly)
        set_role(self, "muted" if self.miss and self.miss.reason == "work" else "caution")

    @property
    def _age(self) -> float:
        return time.monotonic() - self._since

    @property
    def _patience(self) -> float:
        """Within the time for which the teacher still has the signal."""
        return 6 if self.parentWidget().underMouse() else 0
