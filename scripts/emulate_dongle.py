"""Play a recording as an armband behind an emulated dongle, and print the port for --source dongle:PORT.

Linux and macOS. It runs until Ctrl-C.
"""

import argparse
import signal
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np

import myolive

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from tests.emulators.dongle import Dongle
from tests.emulators.myo import Myo


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recording", help="8 channels at 200 Hz, in any form that myolive reads")
    parser.add_argument("--speed", type=float, default=1.0, help="a multiple of real time, up to 100")
    parser.add_argument("--loop", action="store_true", help="start again at the end, instead of falling silent")
    parser.add_argument("--loss", type=float, default=0.0, metavar="PERCENT", help="lose this share of EMG packets")
    parser.add_argument("--regular", action="store_true", help="lose them evenly spaced, instead of at random")
    parser.add_argument("--budget", type=int, metavar="PACKETS", help="starve the link: this many at most every 30 ms")
    parser.add_argument("--band", type=int, choices=range(1, 5), default=1, help="each number has its own address")
    options = parser.parse_args()
    if not (0 < options.speed <= 100 and 0 <= options.loss <= 100 and (options.budget is None or options.budget > 0)):
        parser.error("give a speed above 0 and up to 100, a loss from 0 to 100, and a budget of 1 or more")
    try:
        recording = myolive.read_recording(options.recording)
    except myolive.MyoliveError as error:
        sys.exit(str(error))
    if (recording.channels, recording.rate, recording.rectified) != (8, 200, False) or len(recording.emg) < 2:
        sys.exit(f"{options.recording} is not what a Myo sends; give 8 channels of signed EMG at 200 Hz.")

    frames, address = np.clip(np.round(recording.emg), -128, 127), f"D0:0D:00:00:00:0{options.band}"
    interval = 0.03 if options.budget else 0.0075
    band = Myo(frames, options.speed, options.loop, address=address, interval=interval, budget=options.budget)
    band.lose(options.loss / 100, options.regular)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with Dongle(band) as dongle, suppress(KeyboardInterrupt):
        print(dongle.port, flush=True)
        signal.pause()


if __name__ == "__main__":
    main()
