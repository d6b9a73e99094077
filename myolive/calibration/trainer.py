"""A calibration's model, and the held-out results of the ways to train it."""

from collections.abc import Sequence
from contextlib import suppress

from myolive.calibration.fitting import Groundwork, assess, fit, notes_on
from myolive.calibration.methods import Method
from myolive.calibration.plan import Plan
from myolive.calibration.snapshot import Result
from myolive.calibration.takes import Take
from myolive.errors import MyoliveError
from myolive.recognition.model.model import Model


class Trainer:
    """`results` are of the takes last trained on: clear it when they change. `uncompared` methods have none yet."""

    def __init__(self, method: Method, groundwork: Groundwork) -> None:
        self.method, self._groundwork = method, groundwork
        self.model: Model | None = None
        self.results: dict[Method, Result] = {}
        self.uncompared: list[Method] = []
        self.notes: tuple[str, ...] = ()

    @property
    def result(self) -> Result | None:
        return self.results.get(self.method)

    def train(self, plan: Plan, takes: Sequence[Take]) -> None:
        self.model = fit(plan, takes, self.method, self._groundwork)
        self.notes = () if plan.kind == "resync" else notes_on(self.model, self._groundwork.base, plan.gestures)
        if plan.kind != "resync" and not self.result:
            self.results[self.method] = assess(plan, takes, self.method, self._groundwork.base)
        if plan.kind == "full":
            self.uncompared = [other for other in self.method.alternatives().values() if other not in self.results]

    def compare_one(self, plan: Plan, takes: Sequence[Take]) -> None:
        method = self.uncompared.pop(0)
        with suppress(MyoliveError):  # it is then offered without a result
            self.results[method] = assess(plan, takes, method)
