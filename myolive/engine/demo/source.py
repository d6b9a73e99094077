"""The simulator as `--source sim` runs it."""

import itertools
from collections.abc import Iterator

from myolive.acquisition.simulated.source import DEMO_GESTURES, SimulatorSource
from myolive.engine.live.lock import lacks
from myolive.recording import REST


class DemoSource(SimulatorSource):
    """Its script skips the gestures that the running model was not taught, which could only be misread."""

    def _scripted(self) -> Iterator[str]:
        skipping = False
        for gesture, chunks in itertools.groupby(super()._scripted()):
            if gesture != REST:  # the rest after a gesture is skipped with it
                known = [name for name in DEMO_GESTURES if not lacks(self.taught(), name)]
                skipping = bool(known) and gesture not in known
            if not skipping:
                yield from chunks
