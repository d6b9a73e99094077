"""Time from an event in the engine to the key, button or note arriving in another process.

    xvfb-run -a python scripts/speed/actions.py [--midi]

It presses real keys, so give it an X server of its own. --midi needs ALSA or a running JACK server, whose period is
then part of the figure (jackd -r -d dummy -p 128 has one of 2.7 ms). The signal is simulated and sped up, and the arm
moves the pointer throughout.
"""

import argparse
import ctypes
import multiprocessing
import time
from contextlib import suppress
from multiprocessing.connection import Connection

import numpy as np

from myolive.acquisition.simulated.source import DEMO_GESTURES, SimulatorSource
from myolive.actions.runner import Runner
from myolive.actions.sets.action_set import USUAL_SPEED, Action, ActionSet, Binding
from myolive.engine.demo.model import simulated_model
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Event
from myolive.recognition.live.recognizer import Recognizer

_PORT = "myolive-benchmark"
_SCRIPT = [step for gesture in ("fist", "open", "flexion") for step in (("rest", 1.0), (gesture, 1.0))]


def receive(midi: bool, results: Connection) -> None:
    """Sends "ready", then the kind and the time of each press."""
    from Xlib import X, display

    screen = display.Display()
    root = screen.screen().root
    root.change_attributes(event_mask=X.KeyPressMask | X.ButtonPressMask)
    screen.change_keyboard_control(auto_repeat_mode=X.AutoRepeatModeOff)
    screen.sync()
    if midi:
        with suppress(OSError):
            ctypes.CDLL("libjack.so.0", ctypes.RTLD_GLOBAL)
        from supriya_midi import MidiIn, RtMidiAPI

        try:
            port = MidiIn(RtMidiAPI.LINUX_ALSA)
        except RuntimeError:
            port = MidiIn(RtMidiAPI.UNIX_JACK)
        port.open_virtual_port(_PORT)
        port.set_callback(lambda data, *_: results.send(("note", time.time())) if next(iter(data)) == 0x90 else None)
    results.send("ready")
    while True:
        if kind := {X.KeyPress: "key", X.ButtonPress: "button"}.get(screen.next_event().type):
            results.send((kind, time.time()))


def measure(seconds: float, speed: float, midi: bool) -> None:
    actions = {"fist": Action("button", "left"), "open": Action("key", ("a",))}
    actions |= {"flexion": Action("note", 60, "hold")} if midi else {}
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    context.Process(target=receive, args=(midi, theirs), daemon=True).start()
    ours.recv()
    with Engine(Recognizer(simulated_model(gestures=DEMO_GESTURES))) as engine:
        bindings = {gesture: Binding(action) for gesture, action in actions.items()}
        runner = Runner(engine, ActionSet(gestures=bindings, pointer=USUAL_SPEED), _PORT)
        events = engine.subscribe(Event, capacity=2**20)
        runner.start()
        engine.start(SimulatorSource(_SCRIPT, speed))
        arrivals, deadline = [], time.monotonic() + seconds
        while (running := time.monotonic() < deadline) or ours.poll(1):
            engine.wait(1) if running else engine.stop()
            while ours.poll():
                arrivals.append(ours.recv())
    runner.thread.join()
    starts = [event for event in events if isinstance(event, Event) and event.type == "start"]
    for gesture, action in actions.items():
        began = [start.unix_time for start in starts if start.gesture == gesture]
        arrived = [at for kind, at in arrivals if kind == action.kind]
        delays = [1000 * (then - now) for now, then in zip(began, arrived, strict=True)]
        p50, p99 = np.percentile(delays, [50, 99])
        print(f"event to {action.kind}, {len(delays)} times: median {p50:.2f} ms, p99 {p99:.2f} ms")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=float, default=180)
    parser.add_argument("--speed", type=float, default=5)
    parser.add_argument("--midi", action="store_true")
    measure(**vars(parser.parse_args()))
