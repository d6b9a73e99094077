"""Speed and memory of recognition, beside LibEMG in the same run.

    python scripts/benchmark.py [WEARING_FOLDER...] [--activity FOLDER] [--libemg PYTHON]

Each WEARING_FOLDER is a folder of the wrist recordings; without any the signal is simulated. The time a decision is a
mean over them all, and the other figures come from the first.
With --activity, one person's folder of the everyday recordings is what is played, with every stage on.
PYTHON is the interpreter of an environment that holds LibEMG, which needs numpy 1.x.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import psutil

import myolive
from myolive.acquisition.replay import ReplaySource
from myolive.acquisition.simulated.forearm import GESTURES, Arm, calibration_script
from myolive.acquisition.source import Sink, Source, StreamFormat
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Event, Step
from myolive.storage.reading import read_recordings
from myolive.storage.writing import write_recording

STEP = 20
ROUNDS = 5
Signals = tuple[list[myolive.Recording], myolive.Recording]


def signals(folder: Path | None, activity: Path | None) -> Signals:
    """A calibration of about four minutes, and as much signal again to play."""
    if folder is None:
        script = calibration_script(GESTURES, 9)
        return [Arm(0).perform(script)], Arm(1).perform(script)
    files, cut = read_recordings([folder]), 6400
    played = [file.emg for file in read_recordings([activity])] if activity else [file.emg[cut:] for file in files]
    return [file.cut(0, cut) for file in files], myolive.Recording(np.vstack(played))


def seconds_for(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def decision_seconds(model: myolive.Model, emg: np.ndarray) -> float:
    recognizer, chunks = myolive.Recognizer(model), np.split(emg[: len(emg) // STEP * STEP], len(emg) // STEP)
    return seconds_for(lambda: [recognizer.push(chunk) for chunk in chunks]) / len(chunks)


def slowest_decisions(wearings: list[Signals]) -> None:
    """Each decision's best of three runs, which keeps a refit but not the machine's own hiccups."""
    times = []
    for calibration, played in wearings:
        model, runs = myolive.train(calibration), []
        for _ in range(3):
            push = myolive.Recognizer(model).push
            runs.append([seconds_for(partial(push, played.emg[i : i + STEP])) for i in range(0, len(played.emg), STEP)])
        times += np.min(runs, axis=0).tolist()
    print(f"slow decisions: p99.9 {np.percentile(times, 99.9) * 1000:.2f} ms, longest {max(times) * 1000:.2f} ms")


def compare_decisions(wearings: list[Signals], libemg: str | None, folder: Path) -> None:
    """In alternating rounds, of which each side's best counts: a shared machine's speed varies by half."""
    script, signal = Path(__file__).parent / "speed" / "libemg_side.py", folder / "signal.npz"
    peer = None
    if libemg:
        peer = subprocess.Popen([libemg, script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    times = np.full((len(wearings), ROUNDS, 3), np.nan)
    for rounds, (calibration, played) in zip(times, wearings, strict=True):
        models = [myolive.train(calibration, name) for name in ("lda", "knn")]
        emg, labels = (np.concatenate([getattr(r, part) for r in calibration]) for part in ("emg", "labels"))
        np.savez(signal, emg=emg, classes=np.unique(labels, return_inverse=True)[1], played=played.emg)
        for row in rounds:
            row[:2] = [decision_seconds(model, played.emg) for model in models]
            if peer and peer.stdin and peer.stdout:
                print(signal, file=peer.stdin, flush=True)
                row[2] = float(peer.stdout.readline())
    lda, knn, theirs = times.min(1).mean(0) * 1e6
    print(f"a decision: LDA {lda:.0f} µs, kNN {knn:.0f} µs")
    if peer:
        print(f"LibEMG with HTD features: {theirs:.0f} µs, so LDA takes {lda / theirs:.2f} of its time")
        peer.communicate()


class StampedSource(Source):
    """Packets of two frames, as the Myo sends them but ten times as fast, noting when each was handed over."""

    def __init__(self, emg: np.ndarray) -> None:
        self.emg, self.sent = emg, np.zeros(len(emg) + 1)

    def open(self, stop: threading.Event) -> StreamFormat:
        return StreamFormat("benchmark")

    def stream(self, sink: Sink, stop: threading.Event) -> None:
        for end in range(2, len(self.emg) + 1, 2):
            if stop.wait(0.001):
                return
            self.sent[end] = time.perf_counter()
            sink.write(self.emg[end - 2 : end])


def latency(model: myolive.Model, played: myolive.Recording) -> None:
    """Events are too few for a 99th percentile, so every decision is timed; each follows its own events."""
    source, delays = StampedSource(played.emg[:60_000]), []
    with Engine(myolive.Recognizer(model)) as engine:
        messages = engine.subscribe(Step, Event)
        engine.start(source)
        for message in messages:
            if isinstance(message, Step):
                delays.append(time.perf_counter() - source.sent[message.sample])
            elif isinstance(message, Event) and message.status and message.status.state == "stopped":
                break
    median, p99 = np.percentile(delays, [50, 99]) * 1000
    print(f"last frame to subscriber: median {median:.2f} ms, p99 {p99:.2f} ms, of {len(delays)} decisions")


def headless(model: myolive.Model, played: myolive.Recording, folder: Path) -> None:
    model.save(folder / "model")
    write_recording(played.cut(0, 12_000), folder / "played.csv")
    command = ["run", "--headless", "--model", str(folder / "model"), "--source", f"replay:{folder / 'played.csv'}"]
    with psutil.Popen(
        [sys.executable, "-m", "myolive", *command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as run:
        time.sleep(5)
        share, memory = run.cpu_percent(30), run.memory_info().rss
        run.terminate()
    print(f"headless replay in real time: {share:.1f}% of a core, {memory / 1e6:.0f} MB")


def endurance(model: myolive.Model, played: myolive.Recording) -> None:
    with Engine(myolive.Recognizer(model)) as engine:
        engine.subscribe(Step, Event)  # never read, like a stalled window
        engine.start(ReplaySource(played, math.inf, loop=True))
        for hour in range(1, 11):
            began, first = time.process_time(), engine.meter.received
            while engine.meter.received < hour * 3600 * played.rate:
                engine.wait(0.05)
            each = (time.process_time() - began) / (engine.meter.received - first) * STEP
            if hour in (1, 10):
                memory = psutil.Process().memory_info().rss
                print(f"hour {hour} of a looped replay: {each * 1e6:.0f} µs a decision, {memory / 1e6:.1f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("wearings", nargs="*", type=Path)
    parser.add_argument("--activity", type=Path, metavar="FOLDER")
    parser.add_argument("--libemg", metavar="PYTHON")
    arguments = parser.parse_args()
    wearings = [signals(folder, arguments.activity) for folder in arguments.wearings or [None]]
    calibration, played = wearings[0]
    print(f"signal: {'recorded' if arguments.wearings else 'simulated'}")
    model = myolive.train(calibration)
    length = sum(recording.seconds for recording in calibration)
    print(f"training on {length:.0f} s: {seconds_for(lambda: myolive.train(calibration)):.2f} s")
    recognizer = myolive.Recognizer(model)
    print(f"learning {length:.0f} s more: {seconds_for(lambda: recognizer.learn(calibration)):.2f} s")
    noise = np.random.default_rng(0).normal(0, 15, (600, 8))
    print(f"refit to noise: {seconds_for(lambda: recognizer.calibrate_rest(noise)) * 1000:.0f} ms")
    helps = [
        seconds_for(lambda: subprocess.run([sys.executable, "-m", "myolive", "--help"], capture_output=True))
        for _ in range(ROUNDS)
    ]
    print(f"myolive --help: {np.median(helps):.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        compare_decisions(wearings, arguments.libemg, Path(folder))
        slowest_decisions(wearings)
        latency(model, played)
        headless(model, played, Path(folder))
    endurance(model, played)


if __name__ == "__main__":
    main()
