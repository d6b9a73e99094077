"""Time and peak memory of reading long simulated recordings, each in a process of its own.

python scripts/speed/reading.py [--hours 1 10]
"""

import argparse
import json
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from myolive import Recording, read_recording
from myolive.storage.writing import RecordingWriter

MINUTE = 60 * 200
LABELS = np.resize(np.repeat(["rest", "fist"], 1000), MINUTE)
EMG = (np.random.default_rng(0).normal(size=(MINUTE, 8)) * np.where(LABELS == "rest", 2, 25)[:, None]).astype(np.int8)


def write_own(path: Path, minutes: int) -> None:
    """As `myolive record` does, with an IMU reading on every fourth row."""
    imu = np.full((MINUTE, 10), np.nan)
    imu[::4] = np.random.default_rng(0).normal(size=(MINUTE // 4, 10)).round(5)
    extras = {"orientation": imu[:, :4], "acceleration": imu[:, 4:7], "gyroscope": imu[:, 7:]}
    writer = RecordingWriter(path)
    for _ in range(minutes):
        writer.append(Recording(EMG, LABELS, simulated=True, extras=extras))
    writer.close()


def write_capture(path: Path, minutes: int) -> None:
    rows = [",".join(map(str, frame)) for frame in EMG.tolist()]
    with path.open("w") as file:
        file.write("timestamp,emg1,emg2,emg3,emg4,emg5,emg6,emg7,emg8\n")
        for start in range(0, minutes * MINUTE, MINUTE):
            file.writelines(f"{1_600_000_000_000_000 + at // 2 * 10_000},{row}\n" for at, row in enumerate(rows, start))


def write_spreadsheet(path: Path, minutes: int) -> None:
    rows = (
        ";".join([*map(str, frame), label]) + "\r\n" for frame, label in zip((EMG / 128).tolist(), LABELS, strict=True)
    )
    minute = "".join(rows).replace(".", ",").encode()
    with path.open("wb") as file:
        file.writelines(minute for _ in range(minutes))


def write_takes(path: Path, minutes: int) -> None:
    """Takes of five seconds, laid out as in EMG-EPN-612."""
    take = {"gestureName": "fist", "emg": {f"ch{at}": values for at, values in enumerate(EMG[:1000].T.tolist(), 1)}}
    samples = {f"idx_{at + 1}": take for at in range(minutes * MINUTE // 1000)}
    path.write_text(json.dumps({"trainingSamples": samples}, separators=(",", ":")))


def measure(path: Path) -> tuple[int, float, float]:
    began = time.process_time()
    frames = len(read_recording(path).emg)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return frames, time.process_time() - began, peak / 1e6


FORMS: dict[str, Callable[[Path, int], None]] = {
    "Myo Data Capture": write_capture,
    "myolive, with IMU": write_own,
    "semicolons, decimal commas": write_spreadsheet,
    "JSON, many takes": write_takes,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hours", type=float, nargs="+", default=[1, 10])
    lengths = parser.parse_args().hours
    print("| Form | Hours | File, MB | CPU, s | Peak memory, MB |\n|---|---|---|---|---|")
    for form, write in FORMS.items():
        for hours in lengths:
            with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, get_context("spawn")) as pool:
                write(path := Path(folder, "long.csv"), minutes := round(60 * hours))
                frames, seconds, peak = pool.submit(measure, path).result()
                assert frames == minutes * MINUTE
                print(
                    f"| {form} | {hours:g} | {path.stat().st_size / 1e6:.0f} | {seconds:.1f} | {peak:.0f} |", flush=True
                )


if __name__ == "__main__":
    main()
