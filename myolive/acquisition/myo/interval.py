"""The connection interval: the time between the moments at which a Bluetooth link may send a few packets.

A long one cannot carry a Myo's 150 packets a second. The dongle always asks for the shortest, 7.5 ms. Of the systems'
own Bluetooth, only that of Windows 11 lets a program ask.
"""

import sys
from collections.abc import Sequence

import numpy as np

# Packets closer than this came in one burst.
_BURST_SECONDS = 0.004
# Linux's default is 30 to 50 ms.
LONG_SECONDS = 0.025

_SHORTEN = {
    "linux": "set MinConnectionInterval=6 and MaxConnectionInterval=12 under [LE] in /etc/bluetooth/main.conf and run "
    "'sudo systemctl restart bluetooth', or use the dongle",
    "win32": "disconnect other Bluetooth devices, and use the dongle or Windows 11, which can shorten that",
}


def estimate(arrivals: Sequence[float]) -> float:
    """Seconds between bursts, from the times at which packets arrived; 0 if there are too few to tell."""
    pauses = np.diff(arrivals)
    pauses = pauses[pauses > _BURST_SECONDS]
    return float(np.median(pauses)) if len(pauses) >= 5 else 0.0


def how_to_shorten(seconds: float) -> str:
    steps = _SHORTEN.get(sys.platform, "disconnect other Bluetooth devices, or use the dongle")
    return f"Bluetooth lets the band send only every {1000 * seconds:.0f} ms, so {steps}"
