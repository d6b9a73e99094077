import math
import threading

import pytest

from myolive.acquisition.simulated.source import SimulatorSource
from myolive.calibration import fitting
from myolive.calibration.plan import Plan
from myolive.calibration.saving import Keeper
from myolive.engine.calibrating import Calibrating
from myolive.engine.live.core import Engine
from myolive.recognition.live.recognizer import Recognizer
from myolive.storage.profiles.profile import create_profile
from tests.calibration.wearer import SMALL, calibrated, heard, wait_for


class Band(SimulatorSource):
    """Drops its link when it is first asked for the gesture `fragile`."""

    def __init__(self, fragile=None):
        super().__init__([("rest", 1)], speed=math.inf)
        self.fragile, self.buzzes = fragile, 0

    def prompt(self, gesture):
        super().prompt(gesture)
        if gesture == self.fragile:
            self.connected, self.fragile = False, None

    def vibrate(self, length=1):
        self.buzzes += 1


@pytest.fixture
def engine():
    with Engine() as engine:
        yield engine


def reach(run, stage):
    wait_for(lambda: run.snapshot.stage in (stage, "failed"))
    assert run.snapshot.stage == stage, run.snapshot.instruction


@pytest.mark.parametrize("new_source", [False, True])
def test_a_dropped_link_resumes_and_the_engine_gets_the_new_model(engine, new_source):
    profile, band = create_profile("me"), Band(fragile="extension")
    with Calibrating(engine, lambda: Keeper(profile, SMALL)) as run:
        engine.start(band)
        wait_for(lambda: "out of range" in run.snapshot.waiting)
        assert len(profile.index.unfinished.entries) == 3
        if new_source:
            engine.start(Band())
        band.connected = True
        reach(run, "result")
        assert run.snapshot.result.total == 4 and band.buzzes and engine.recognizer is None
        run.act("finish")
        reach(run, "done")
        assert heard(engine.recognizer.model, SMALL.gestures) == list(SMALL.gestures)
    assert profile.has_model and not profile.unfinished


def test_leaving_during_training_does_not_wait_and_gives_the_old_model_back(engine, monkeypatch):
    profile, release, train = calibrated("me"), threading.Event(), fitting.train
    monkeypatch.setattr(fitting, "train", lambda *given, **named: release.wait(60) and train(*given, **named))
    engine.set_recognizer(old := Recognizer(profile.load_model()))
    engine.start(Band())
    with Calibrating(engine, lambda: Keeper(profile, Plan(("open",), 2))) as run:
        reach(run, "training")
    assert engine.recognizer is old
    received = engine.meter.received
    wait_for(lambda: engine.meter.received > received + 1000)
    release.set()
    wait_for(lambda: "myolive-calibration" not in [thread.name for thread in threading.enumerate()])
    assert profile.unfinished and "open" not in profile.gestures


def test_a_resync_saves_itself_and_keeps_the_caution(engine):
    profile = calibrated("me")
    before = profile.index.model
    engine.set_recognizer(Recognizer(profile.load_model(), caution=0.9))
    engine.start(Band())
    with Calibrating(engine, lambda: Keeper(profile, Plan.resync(profile.gestures))) as run:
        reach(run, "done")
    assert profile.index.model != before and engine.recognizer.caution == 0.9


def test_a_mistake_shows_as_a_failed_stage(engine):
    with Calibrating(engine, lambda: Keeper(create_profile("me"), None)) as run:
        reach(run, "failed")
        assert "no unfinished calibration" in run.snapshot.instruction
