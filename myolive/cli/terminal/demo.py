"""The demo in a terminal: the channels, probabilities and current gesture, drawn with text."""

import math
import time
from collections import deque
from contextlib import nullcontext

import numpy as np
from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from myolive.acquisition.simulated.motion import STEERING_KEYS
from myolive.acquisition.simulated.source import SimulatorSource
from myolive.cli.terminal.keyboard import is_attended, keyboard, no_keys
from myolive.engine.demo.model import simulated_model
from myolive.engine.demo.source import DemoSource
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Event, Frames, Orientation, Step
from myolive.feed.feeds import Feeds
from myolive.feed.settings import FeedSettings
from myolive.recognition.live.decision import Decision
from myolive.recognition.live.recognizer import Recognizer
from myolive.recording import MYO_CHANNELS, REST

_FRAME_SECONDS = 0.1
# A terminal reports no key's release, only its repeats: the first comes late, and the rest quickly.
_FIRST_REPEAT_SECONDS, _REPEAT_SECONDS = 1.0, 0.3
_IDLE_SECONDS = 15
_LOUD = 40  # RMS at which a channel's bar is full
_BAR, _SIDE, _EVENTS = 10, 38, 4


def show_demo(feeds: FeedSettings) -> None:
    """Until Q or Ctrl-C. Where the output is not a terminal, a picture is printed at each start of a gesture."""
    console, model, simulator = Console(highlight=False), simulated_model(), DemoSource()
    keys = HeldKeys(simulator, model.gestures)
    screen = Screen(model.gestures, console, takes_keys := is_attended())
    engine = Engine(Recognizer(model))
    with (
        Feeds(engine, feeds) as running,
        engine,
        keyboard() if takes_keys else nullcontext(no_keys) as read_key,
        Live(console=console, auto_refresh=False) as live,
    ):
        messages = engine.subscribe(Event, Frames, Orientation, Step)
        running.wait_until_ready()
        engine.start(simulator)
        while not engine.wait(0) and (key := read_key(_FRAME_SECONDS)).lower() != "q":
            keys.take(key, time.monotonic())
            began = any([screen.take(message) for message in messages.drain()])  # noqa: C419 (every one is taken)
            if console.is_interactive:
                live.update(screen.picture(), refresh=True)
            elif began:
                console.print(screen.picture())


class HeldKeys:
    """A digit holds its gesture while it keeps repeating, and a letter turns the arm a little.

    Left alone, the arm goes back to its script.
    """

    def __init__(self, simulator: SimulatorSource, gestures: tuple[str, ...]) -> None:
        self._simulator = simulator
        self._gestures = {str(digit % 10): gesture for digit, gesture in enumerate(gestures, 1)}
        self._held, self._until, self._steered = "", -math.inf, -math.inf

    def take(self, key: str, now: float) -> None:
        if key in STEERING_KEYS:
            self._steered = now
            self._simulator.motion.steer(*STEERING_KEYS[key])
        elif _REPEAT_SECONDS < now - self._steered < _IDLE_SECONDS:
            self._simulator.motion.steer()
        if key in self._gestures:
            self._until = now + (_REPEAT_SECONDS if key == self._held else _FIRST_REPEAT_SECONDS)
            self._held = key
            self._simulator.hold(self._gestures[key])
        elif self._held and now > self._until:
            self._held = ""
            self._simulator.hold(REST)
        elif now > max(self._until, self._steered) + _IDLE_SECONDS:
            self._simulator.follow_script()


class Screen:
    def __init__(self, gestures: tuple[str, ...], console: Console, takes_keys: bool) -> None:
        self._gestures, self._console, self._takes_keys = gestures, console, takes_keys
        plain = console.options.ascii_only or console.legacy_windows
        self._heights, self._full, self._empty = ("_.:-=+*#", "#", ".") if plain else ("▁▂▃▄▅▆▇█", "█", "·")
        self._levels: deque[np.ndarray] = deque(maxlen=200)
        self._frames: list[np.ndarray] = []
        self._events: deque[str] = deque([""] * _EVENTS, maxlen=_EVENTS)
        self._decision: Decision | None = None
        self._arm = ""

    def take(self, message: object) -> bool:
        """Whether it was the start of a gesture."""
        if isinstance(message, Frames):
            self._frames.append(message.emg)
        elif isinstance(message, Orientation):
            self._arm = f"Arm: roll {message.roll:4.0f}  pitch {message.pitch:4.0f}  yaw {message.yaw:4.0f} degrees"
        elif isinstance(message, Step):
            self._decision = message.decision
            if self._frames:
                self._levels.append(np.sqrt((np.concatenate(self._frames) ** 2).mean(0)))
                self._frames = []
            return any(event.type == "start" for event in message.decision.events)
        elif isinstance(message, Event) and message.gesture:
            self._events.append(f"{message.time:7.1f} s  {message.type:5}  {message.gesture}")
        return False

    def picture(self) -> RenderableType:
        decision = self._decision
        shares = decision.probabilities if decision else {}
        digits = {gesture: str(digit % 10) for digit, gesture in enumerate(self._gestures, 1) if self._takes_keys}
        classes = [
            f"{digits.get(name, ''):1} {name:10} {self._bar(shares.get(name, 0))} {shares.get(name, 0):4.0%}"
            for name in (REST, *self._gestures)
        ]
        both = Table.grid(padding=(0, 3))
        both.add_row(Text("\n".join(self._channels()), "cyan"), Text("\n".join(classes)))
        gesture = (decision and decision.gesture) or REST
        now = Text.assemble("Gesture: ", (f" {gesture:10}", "bold" if gesture == REST else "bold reverse"))
        now.append(f"  strength {self._bar(decision.strength if decision else 0)}")
        return Panel(
            Group(both, "", now, self._arm, "", Text("\n".join(self._events), "dim")),
            title="myolive demo: SIMULATED signal",
            subtitle="Numbers make gestures. W A S D Z X move the arm. Q quits."
            if self._takes_keys
            else "Ctrl-C quits.",
        )

    def _channels(self) -> list[str]:
        width = max(4, self._console.width - _SIDE)
        levels = np.array([*[np.zeros(MYO_CHANNELS)] * width, *self._levels][-width:])
        heights = (levels / _LOUD * len(self._heights)).astype(int).clip(0, len(self._heights) - 1)
        return [f"{number} {''.join(self._heights[h] for h in line)}" for number, line in enumerate(heights.T, 1)]

    def _bar(self, share: float) -> str:
        return (self._full * round(share * _BAR)).ljust(_BAR, self._empty)
