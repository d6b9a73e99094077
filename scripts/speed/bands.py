"""What a second band costs: `myolive run --headless` in real time with one source, and with two.

    python scripts/speed/bands.py                       # replays of simulated signal
    python scripts/speed/bands.py RECORDING MODEL       # replays of a recording
    python scripts/speed/bands.py --transport dongle    # emulated armbands; Linux

The emulators run in this process, so their work is not counted.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import psutil

import myolive
from myolive.acquisition.simulated.forearm import Arm
from myolive.acquisition.simulated.source import DEMO_GESTURES, DEMO_SCRIPT
from myolive.engine.demo.model import simulated_model
from myolive.storage.writing import write_recording

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

SETTLING_SECONDS = 3


def sources(stack: ExitStack, transport: str, recording: Path, count: int) -> list[str]:
    if transport == "replay":
        return [f"replay:{recording}"] * count
    from tests.emulators.dongle import Dongle
    from tests.emulators.myo import Myo

    emg = myolive.read_recording(recording).emg
    bands = (Myo(emg, loop=True, address=f"D0:0D:00:00:00:0{place + 1}") for place in range(count))
    return [f"dongle:{stack.enter_context(Dongle(band)).port}" for band in bands]


def cost(transport: str, recording: Path, model: Path, count: int, seconds: float) -> tuple[float, float]:
    """Percent of a core, and megabytes."""
    with ExitStack() as stack:
        command = [sys.executable, "-m", "myolive", "run", "--headless", "--loop", "--model", str(model)]
        command += [f"--source={source}" for source in sources(stack, transport, recording, count)]
        home = {**os.environ, "MYOLIVE_HOME": stack.enter_context(tempfile.TemporaryDirectory())}
        run = stack.enter_context(psutil.Popen(command, env=home, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL))
        stack.callback(run.terminate)
        for _ in range(count):
            if not any(b'"streaming"' in line for line in run.stdout):
                raise SystemExit(f"This command ended early: {' '.join(command)}")
        time.sleep(SETTLING_SECONDS)
        return run.cpu_percent(seconds), run.memory_info().rss / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("recording", nargs="?", type=Path)
    parser.add_argument("model", nargs="?", type=Path, default=Path("default"))
    parser.add_argument("--transport", choices=["replay", "dongle"], default="replay")
    parser.add_argument("--seconds", type=float, default=60)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        recording, model = arguments.recording, arguments.model
        if recording is None:
            write_recording(Arm(seed=1).perform(DEMO_SCRIPT), recording := Path(folder, "signal.csv"))
            simulated_model(gestures=DEMO_GESTURES).save(model := Path(folder, "arm.model"))
        one, two = (cost(arguments.transport, recording, model, count, arguments.seconds) for count in (1, 2))
    print(f"signal: {'recorded' if arguments.recording else 'simulated'}, through: {arguments.transport}")
    print(f"one band:  {one[0]:.1f}% of a core, {one[1]:.0f} MB")
    print(f"two bands: {two[0]:.1f}% of a core, {two[1]:.0f} MB")
    print(f"two cost {two[0] / one[0]:.2f} times the processor time and {two[1] / one[1]:.2f} times the memory")


if __name__ == "__main__":
    main()
