"""The simulator as `--source sim` runs it."""

import itertools
from collections.abc import Iterator

from myolive.acquisition.simulated import paths
from myolive.acquisition.simulated.source import DEMO_GESTURES, SimulatorSource, demo_script
from myolive.engine.live.lock import lacks
from myolive.recording import REST

_REPERTOIRE = (*DEMO_GESTURES, *paths.SECONDS)


class DemoSource(SimulatorSource):
    """Its script skips the gestures that the running model was not taught, which could only be misread."""

    def __init__(self, speed: float = 1.0) -> None:
        super().__init__(demo_script(_REPERTOIRE), speed)

    def _scripted(self) -> Iterator[str]:
        skipping = False
        for gesture, chunks in itertools.groupby(super()._scripted()):
            if gesture != REST:  # the rest after a gesture is skipped with it
                known = [name for name in _REPERTOIRE if not lacks(self.taught(), name)]
                skipping = gesture not in (known or DEMO_GESTURES)
            if not skipping:
                yield from chunks
