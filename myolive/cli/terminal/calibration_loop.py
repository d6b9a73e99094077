"""Prompts conducted in the terminal, for a calibration or a study: draw, read a key, act."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

import click
from rich.console import Console
from rich.live import Live

from myolive.acquisition.source import Source
from myolive.calibration.methods import Method
from myolive.calibration.saving import Keeping
from myolive.calibration.snapshot import Action, Snapshot
from myolive.calibration.texts import HOW_TO_WEAR
from myolive.cli.terminal.calibration_view import KEYS, METHOD_KEYS, Transcript, draw
from myolive.cli.terminal.keyboard import is_attended, keyboard, no_keys
from myolive.engine.calibrating import Calibrating
from myolive.engine.live.core import Engine
from myolive.errors import DeviceError, InputError, MyoliveError

_FRAME_SECONDS = 0.05
# With nobody there to ask, a model under this held-out accuracy does not replace one that exists.
_LEAST_UNATTENDED_ACCURACY = 0.7


def conduct(
    source: Source,
    open_keeper: Callable[[], Keeping],
    heading: str,
    method: Method | None = None,
    *,
    replaces_model: bool = False,
    imu: bool = False,
) -> bool:
    """Whether it was finished and saved."""
    attended = is_attended()
    unattended = None if attended else _Unattended(replaces_model)
    with Engine() as engine:
        source.pace(0)  # a fast simulator would be through its own script before the first prompt
        engine.start(source)
        click.echo(f"Connecting. {HOW_TO_WEAR}")
        # The terminal stays free until then, as connecting may ask which band to use.
        while engine.status.format is None and not engine.wait(_FRAME_SECONDS):
            pass
        with (
            Calibrating(engine, open_keeper, method, imu) as run,
            keyboard() if attended else nullcontext(no_keys) as read_key,
            _view(heading, engine, attended) as show,
        ):
            while True:
                show(snapshot := run.snapshot)
                if snapshot.stage == "done":
                    return True
                _check_going(snapshot, engine)
                if unattended and (action := unattended.choose(snapshot)):
                    run.act(action)
                if (key := read_key(_FRAME_SECONDS).lower()) == "q":
                    return False
                _take_key(key, run, snapshot)


def _check_going(snapshot: Snapshot, engine: Engine) -> None:
    if snapshot.stage == "failed":
        raise MyoliveError(snapshot.instruction)
    if engine.wait(0) and snapshot.waiting and snapshot.stage in ("connecting", "fit", "rest", "move", "gestures"):
        raise DeviceError("The source ended before the prompts did; use a live source, or 'sim'.")


def _take_key(key: str, run: Calibrating, snapshot: Snapshot) -> None:
    if key == "\n" and snapshot.actions and not snapshot.phase:
        run.act(snapshot.actions[0])
    elif key.isdecimal() and snapshot.stage in ("result", "score") and snapshot.result:
        for gesture in snapshot.result.labels[int(key) : int(key) + 1]:
            run.act("redo", gesture)
    elif key in METHOD_KEYS and snapshot.method:
        run.choose(snapshot.method.alternatives()[METHOD_KEYS[key]])
    for action in snapshot.actions:
        if KEYS[action] == key:
            run.act(action)


class _Unattended:
    """Makes the choices when there is no keyboard."""

    def __init__(self, replaces_model: bool) -> None:
        self._replaces_model = replaces_model
        self._answered: tuple[object, ...] = ()

    def choose(self, snapshot: Snapshot) -> Action | None:
        result = snapshot.result
        if snapshot.stage == "result" and not snapshot.feedback_ok:
            raise InputError(snapshot.feedback)
        if snapshot.stage == "tryout" and snapshot.waiting:
            return "finish"
        question = snapshot.stage, snapshot.repetitions
        busy = snapshot.phase or snapshot.comparing or not snapshot.actions or "pause" in snapshot.actions
        if busy or question == self._answered:
            return None
        self._answered = question
        poor = result and result.accuracy < _LEAST_UNATTENDED_ACCURACY and not result.before_learning
        if poor and self._replaces_model:
            raise InputError("The new model is poor, so the old one stays; calibrate again with --restart.")
        for action in ("continue", "skip", "tryout" if snapshot.stage == "result" else "finish"):
            if action in snapshot.actions:
                return action
        raise InputError(f"{snapshot.feedback.rstrip('.')}; check the band's fit and try again.")


@contextmanager
def _view(heading: str, engine: Engine, attended: bool) -> Iterator[Callable[[Snapshot], None]]:
    console = Console(highlight=False)
    if not (attended and console.is_terminal and not console.is_dumb_terminal):
        yield Transcript(console, attended).update
        return
    with Live(console=console, auto_refresh=False, transient=True) as live:

        def show(snapshot: Snapshot) -> None:
            simulated = engine.status.format and engine.status.format.simulated
            live.update(draw(snapshot, f"{heading} (simulated signal)" if simulated else heading), refresh=True)

        yield show
