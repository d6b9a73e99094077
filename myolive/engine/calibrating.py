"""A calibration run on an engine's frames, for the window and the terminal alike."""

from collections.abc import Callable, Sequence

from myolive.acquisition.source import StreamFormat
from myolive.calibration.fitting import rested
from myolive.calibration.machine import Calibration
from myolive.calibration.methods import Method
from myolive.calibration.plan import Plan
from myolive.calibration.saving import Keeping
from myolive.calibration.snapshot import Action
from myolive.calibration.takes import Take
from myolive.engine.live.core import Engine
from myolive.engine.prompting import Prompting
from myolive.recognition.model.model import Model


class Calibrating(Prompting[Calibration]):
    """A view reads `snapshot` and calls `act`. The engine gets the new model once that is saved.

    `open_keeper` is called on the calibration's thread. With `imu`, or arm motions to make, the takes hold
    the arm's motion too.
    """

    def __init__(
        self, engine: Engine, open_keeper: Callable[[], Keeping], method: Method | None = None, imu: bool = False
    ) -> None:
        self._open_keeper, self._method = open_keeper, method
        super().__init__(engine, imu)

    def act(self, action: Action, gesture: str | None = None) -> None:
        """Do one of `snapshot.actions`; anything else is ignored."""
        self._tell(lambda machine: machine.act(action, gesture))

    def choose(self, method: Method) -> None:
        """Train again in this way, if `snapshot.method` says that there is a choice."""
        self._tell(lambda machine: machine.choose(method))

    def keep(self, plan: Plan, takes: Sequence[Take]) -> None:
        self._keeper.keep(plan, takes)

    def save(self, model: Model | None) -> str:
        if not (saved := self._keeper.save(model)):
            return ""
        self._previous = rested(saved.model, self._keeper.takes[0].recording, self._previous)
        self._engine.set_recognizer(self._previous)
        return saved.news

    def _prepare(self) -> None:
        self._keeper = self._open_keeper()

    def _begin(self, stream: StreamFormat) -> Calibration:
        keeper = self._keeper
        keeper.check(stream)
        if keeper.plan.motions or (keeper.groundwork.base and keeper.groundwork.base.motions):
            self._follow_motion()
        return Calibration(
            keeper.plan,
            stream,
            self,
            method=self._method,
            groundwork=keeper.groundwork,
            takes=keeper.takes,
            like=self._previous,
        )

    def _work(self, machine: Calibration) -> None:
        while machine.busy and not (self._closing.is_set() and self.snapshot.stage == "training"):
            machine.work()
            self.snapshot = machine.snapshot()
        if machine.comparing and not self._closing.is_set():
            machine.compare()
            self.snapshot = machine.snapshot()
            self._woken.set()
