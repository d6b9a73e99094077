"""A check of the gestures run on an engine's frames, and the touch-up that may follow from it."""

from dataclasses import replace

from myolive.acquisition.source import StreamFormat
from myolive.calibration.fitting import adjusted, notes_on, rested
from myolive.calibration.saving import Keeper
from myolive.engine.checks.gestures import GestureCheck
from myolive.engine.live.core import Engine
from myolive.engine.prompting import Prompting
from myolive.errors import InputError, MyoliveError
from myolive.recognition.model.model import Model
from myolive.storage.profiles.profile import Profile, create_profile


class Checking(Prompting[GestureCheck]):
    """`profile` is the one that the running model came from or, after `learn`, the one that it is now kept in."""

    title = "The check"

    def __init__(self, engine: Engine, profile: Profile | None) -> None:
        if not (engine.recognizer and engine.recognizer.model.gestures):
            raise InputError("There are no gestures to check; calibrate, or choose a profile first.")
        self.profile, self._recognizer = profile, engine.recognizer
        self._lesson: str | None = None
        self._problem = ""
        super().__init__(engine, imu=bool(engine.recognizer.model.arm_motions))

    def pause(self, paused: bool) -> None:
        self._tell(lambda check: check.pause(paused))

    def again(self) -> None:
        self._problem = ""
        self._tell(GestureCheck.begin)

    def learn(self, name: str = "") -> None:
        """From what was just recorded. Without a profile, the result is kept in a new one if that has a `name`."""
        self._tell(lambda _: setattr(self, "_lesson", name))

    def _begin(self, stream: StreamFormat) -> GestureCheck:
        self._recognizer.model.check_signal(stream.channels, stream.rate, stream.rectified, f"the {stream.name}")
        return GestureCheck(self._recognizer, stream, self)

    def _work(self, machine: GestureCheck) -> None:
        name, self._lesson = self._lesson, None
        if name is not None and (scored := machine.snapshot()).can_learn:
            self.snapshot = replace(scored, stage="saving")
            try:
                self.snapshot = replace(scored, stage="done", instruction=self._learn(machine, name))
                return
            except MyoliveError as error:
                self._problem, self.snapshot = str(error), scored
        if self._problem and self.snapshot.stage == "score":
            self.snapshot = replace(self.snapshot, feedback=self._problem, feedback_ok=False)

    def _learn(self, check: GestureCheck, name: str) -> str:
        recordings = [take.recording for take in check.takes]
        own = self.profile if self.profile and self.profile.simulated >= check.stream.simulated else None
        if own:
            model, news = self._keep(check, own, None)
        elif name:
            created = create_profile(name)
            try:
                model, news = self._keep(check, created, self._recognizer.model)
            except MyoliveError:
                created.delete()
                raise
        else:
            model = adjusted(self._recognizer.model, recordings, learn=True)
            news = "Learned from the check, until the model is next loaded."
        self._previous = rested(model, recordings[0], self._recognizer)
        self._engine.set_recognizer(self._previous)
        return " ".join([news, *notes_on(model, self._recognizer.model, [take.label for take in check.takes])])

    def _keep(self, check: GestureCheck, profile: Profile, base: Model | None) -> tuple[Model, str]:
        keeper = Keeper(profile, check.plan, base)
        keeper.check(check.stream)
        assert keeper.groundwork.base
        keeper.takes = check.takes
        saved = keeper.save(adjusted(keeper.groundwork.base, [take.recording for take in check.takes], learn=True))
        self.profile = profile
        return saved.model, f"Learned from the check, and kept it in the profile {profile.name}. {saved.news}".strip()
