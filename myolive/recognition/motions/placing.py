"""Where the band is taken to sit, for the purpose of spotting arm motions."""

import numpy as np

from myolive.recognition.features.placement import Placement, channel_orders
from myolive.recognition.motions.taught import Motions
from myolive.recognition.motions.track import ARM_COLUMNS, TICK_SECONDS, as_calibrated, speed_of

# A placement has failed once the arm has gone this many times the longest motion's way with no motion spotted.
_PATIENCE = 2.0


class Placing:
    """The muscles find the band by its poses. With fewer than two they go by the motions, and slow ones mislead them.

    They are then not believed that the band has flipped, while motions are spotted as it was. When that fails, the two
    placements take turns.
    """

    def __init__(self, motions: Motions, gestures: int) -> None:
        self._keeps = gestures - len(motions.names) < 2
        self._patience = _PATIENCE * float(np.quantile(motions.templates.way, 0.9))
        self._proven: Placement | None = None
        self._used, self._doubting, self._gone = Placement(), False, 0.0

    def placed(self, tick: np.ndarray, found: Placement, bad_channels: tuple[int, ...]) -> np.ndarray:
        """As it would be with the band where it was calibrated, and with each bad pod reading as its neighbours do."""
        self._gone += float(speed_of(tick)) * TICK_SECONDS
        proven = found if self._doubting else self._proven or found
        self._used = rotation, mirrored = found if found.mirrored == proven.mirrored else proven
        channels = len(tick) - ARM_COLUMNS
        for bad in bad_channels:
            tick[ARM_COLUMNS + bad] = tick[ARM_COLUMNS + np.array([bad - 1, bad + 1]) % channels].mean()
        if not (rotation or mirrored) or len(orders := channel_orders(channels)) == 1:
            return tick
        whole, part = divmod(rotation, 1)
        below, above = (orders[mirrored * channels + (int(whole) + up) % channels] for up in (0, 1))
        return (1 - part) * as_calibrated(tick, below) + part * as_calibrated(tick, above)

    def follow(self, spotted: bool, moving: bool) -> None:
        if spotted and self._keeps:
            self._proven, self._doubting, self._gone = self._used, False, 0.0
        elif self._gone > self._patience and not moving:
            self._doubting, self._gone = not self._doubting, 0.0
