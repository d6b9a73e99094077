"""An action set as one of the feeds, for running without the window."""

from myolive.actions.backends.outputs import WAYLAND, under_wayland
from myolive.actions.runner import Runner
from myolive.actions.sets.library import find_set
from myolive.engine.live.bands import about
from myolive.engine.live.core import Engine
from myolive.feed.transport import join_thread, log


class ActionsFeed:
    """For one band, whose `index` gives its MIDI channel. `actions` and `midi` are as the flags have them."""

    clients = 0

    def __init__(self, engine: Engine, actions: str | None, midi: str | None = None, index: int = 0) -> None:
        chosen = find_set(actions)

        def warn(sentence: str) -> None:
            log.warning("%s", about(engine.name, sentence))

        self._runner = runner = Runner(engine, chosen, midi or "", index + 1, ended=warn)
        if chosen.lock and not engine.status.lock:
            engine.lock.set(chosen.lock)
        runner.start()
        if chosen.uses_desktop and under_wayland():
            warn(WAYLAND)
        if (gestures := engine.status.gestures) and (missing := chosen.missing_from(gestures)):
            warn(f"The actions name {', '.join(map(repr, missing))}, but the model has only {', '.join(gestures)}.")
        if midi is not None and not chosen.uses_midi:
            warn(f"{chosen.name} has no MIDI action, so --midi does nothing for it.")
        port = runner.outputs.midi_port
        parts = [
            f"Actions from {actions or chosen.name}",
            *([f"MIDI on channel {chosen.channel or index + 1} of the port {port!r}"] if port else []),
            *(["both Shift keys together stop them"] if runner.outputs.has_stop_keys else []),
        ]
        self.description = about(engine.name, "; ".join(parts))

    def stop(self, hurry: bool) -> None:
        self._runner.stop(at_once=False)

    def join(self, timeout: float) -> bool:
        return join_thread(self._runner.thread, timeout)
