"""Inject seeded, mixed faults into an emulated band's link, and check that myolive comes through. Linux.

The real drivers, engine and recognizer run against the emulated dongle and BlueZ, while a simulated arm makes gestures.
Faults come up to three at a time. After each group the signal must come back; at the end every start must
have its end, and threads, descriptors and memory must be where they were. The exit status is 1 if not.
"""

import argparse
import gc
import os
import random
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import psutil

import myolive
from myolive.acquisition.simulated.forearm import Arm
from myolive.acquisition.simulated.source import DEMO_GESTURES
from myolive.acquisition.source import Imu
from myolive.engine.choosing.sources import make_source
from myolive.engine.demo.model import simulated_model
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Event
from myolive.engine.live.subscription import Subscription

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from tests.emulators.bluez import BlueZ, PrivateBus
from tests.emulators.dongle import Dongle
from tests.emulators.myo import Myo

HANG_SECONDS = 60
WARM_UP = 0.2  # the share of the faults after which threads, descriptors and memory are first counted
MOST_GROWTH_MB = 3
SCRIPT = [step for gesture in ("fist", "extension", "flexion") for step in (("rest", 0.8), (gesture, 1.2))]


class Failure(Exception):
    pass


class Usage(NamedTuple):
    threads: int
    descriptors: int
    megabytes: float


@contextmanager
def setting(thing: object, **values: object) -> Iterator[None]:
    before = {name: getattr(thing, name) for name in values}
    vars(thing).update(values)
    yield
    vars(thing).update(before)


@contextmanager
def doing(begin: Callable[[], object], end: Callable[[], object] = lambda: None) -> Iterator[None]:
    begin()
    yield
    end()


def faults(band: Myo, radio: Any, engine: Engine, chance: random.Random) -> dict[str, Callable[[], Any]]:
    """Each makes a context in which its fault holds."""
    streams = ExitStack()
    common = {
        "random loss": lambda: doing(lambda: band.lose(chance.uniform(0.05, 0.7)), lambda: band.lose(0)),
        "regular loss": lambda: doing(lambda: band.lose(chance.choice((0.1, 0.25, 0.5)), True), lambda: band.lose(0)),
        "wrong lengths": lambda: doing(
            lambda: setattr(band, "tamper", lambda _, value: (2 * value)[: chance.choice((0, 9, 16, 16, 20))]),
            lambda: band.lose(0),
        ),
        "disorder": lambda: setting(band, disorder=chance.uniform(0.1, 0.6)),
        "starvation": lambda: setting(band, interval=chance.choice((0.03, 0.05, 0.1)), budget=chance.randint(1, 4)),
        "stall": lambda: doing(lambda: band.stall(chance.uniform(0.1, 1.2))),
        "silence": lambda: setting(band, mute=True),
        "out of range": lambda: setting(band, in_range=False),
        "dropped link": lambda: doing(radio.drop_link),
        "unplugged": lambda: doing(radio.unplug, radio.plug_in),
        "hung radio": lambda: setting(radio, silent=True),
        "buzz": lambda: doing(lambda: engine.vibrate(chance.randint(1, 3))),
        "IMU wanted": lambda: doing(lambda: streams.callback(engine.subscribe(Imu).close), streams.close),
    }
    if isinstance(radio, Dongle):
        return common | {
            "garbage": lambda: doing(lambda: radio.inject(chance.randbytes(chance.randint(1, 300)))),
            "cut message": lambda: doing(lambda: setattr(radio, "cut_next", chance.randint(1, 20))),
        }
    return common | {"refused connection": lambda: setting(radio, failing_connects=chance.randint(1, 2))}


def await_signal(engine: Engine, after: str) -> None:
    deadline, enough = time.monotonic() + HANG_SECONDS, engine.meter.received + 40
    while engine.meter.received < enough or engine.status.state != "streaming":
        if engine.wait(0.02) or time.monotonic() > deadline:
            raise Failure(f"no signal after {after}; the source is {engine.status.state}")


def settled_usage(engine: Engine) -> Usage:
    """The least over a second of streaming, since a radio that has just closed may still be letting go."""
    process, samples = psutil.Process(), []
    gc.collect()
    for _ in range(5):
        await_signal(engine, "the faults")
        samples.append((threading.active_count(), process.num_fds(), process.memory_info().rss / 1e6))
    return Usage(*map(min, zip(*samples, strict=True)))


def drain(events: Subscription) -> list[Event]:
    return [event for event in events.drain() if isinstance(event, Event)]


def check_pairs(events: list[Event], held: str | None) -> str | None:
    """The gesture that is held after these events."""
    for event in events:
        if event.type != "status":
            if held != (None if event.type == "start" else event.gesture):
                raise Failure(f"the {event.type} of {event.gesture} came while {held} was held")
            held = event.gesture if event.type == "start" else None
    return held


def torment(transport: str, count: int, seed: int) -> str:
    chance, band = random.Random(seed), Myo(Arm().perform(SCRIPT).emg, loop=True, interval=0.0075)
    with ExitStack() as stack:
        os.environ["MYOLIVE_HOME"] = stack.enter_context(tempfile.TemporaryDirectory())
        os.environ["DBUS_SYSTEM_BUS_ADDRESS"] = bus = stack.enter_context(PrivateBus()).address
        radio = stack.enter_context(Dongle(band) if transport == "dongle" else BlueZ(bus, band))
        engine = stack.enter_context(Engine(myolive.Recognizer(simulated_model(gestures=DEMO_GESTURES))))
        events = engine.subscribe(Event)
        engine.start(make_source(f"dongle:{radio.port}" if isinstance(radio, Dongle) else "ble"))
        await_signal(engine, "connecting")
        kinds, seen = faults(band, radio, engine, chance), Counter[str]()
        done, held, before = 0, None, None
        while done < count:
            if before is None and done >= WARM_UP * count:
                before = settled_usage(engine)
            names = chance.sample(sorted(kinds), min(chance.randint(1, 3), count - done))
            with ExitStack() as group:
                for name in names:
                    group.enter_context(kinds[name]())
                    time.sleep(chance.choice((0, 0.05, 0.1, 0.3, 1.0)))
            done += len(names)
            await_signal(engine, f"fault {done} ({', '.join(names)})")
            held = check_pairs(told := drain(events), held)
            seen.update(event.reason or event.type for event in told)
        after = settled_usage(engine)
        engine.stop()
        if held := check_pairs(drain(events), held):
            raise Failure(f"{held} never ended")
    before = before or after
    usage = ", ".join(f"{name} {a:.4g} to {b:.4g}" for name, a, b in zip(Usage._fields, before, after, strict=True))
    if any(b - a > most for a, b, most in zip(before, after, (0, 0, MOST_GROWTH_MB), strict=True)):
        raise Failure(f"something grew: {usage}")
    gestures = f"{seen['start']} gestures, {seen['interrupted']} of them cut short, all paired"
    return f"{count} faults, {band.connections - 1} reconnections, {gestures}; {usage}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--faults", type=int, default=1000, help="in all; each takes most of a second")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--transport", choices=("dongle", "ble"), help="only this one")
    options = parser.parse_args()
    transports = [options.transport] if options.transport else ["dongle", "ble"]
    for transport in transports:
        try:
            print(f"{transport}: {torment(transport, options.faults // len(transports), options.seed)}", flush=True)
        except Failure as failure:
            sys.exit(f"{transport}: {failure}")


if __name__ == "__main__":
    main()
