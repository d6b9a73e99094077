"""A recognizer whose warnings a test sets by hand, so that no test depends on when a real one warns."""

from myolive import Recognizer
from myolive.recognition.live.decision import HeldBack


class Scripted(Recognizer):
    needs_touch_up = False
    _next_miss = None

    def hold_back(self, gesture, reason):
        self._next_miss = HeldBack(gesture, reason)

    def push(self, *frames, **more):
        decisions = [decision._replace(held_back=None) for decision in super().push(*frames, **more)]
        if decisions:
            decisions[-1], self._next_miss = decisions[-1]._replace(held_back=self._next_miss), None
        return decisions

    def learn(self, recordings, **options):
        super().learn(recordings, **options)
        self.needs_touch_up = False
