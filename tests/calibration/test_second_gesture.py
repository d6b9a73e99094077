import pytest

from myolive import Recognizer
from myolive.acquisition.simulated.source import DEMO_GESTURES
from myolive.calibration.fitting import Groundwork
from myolive.calibration.plan import Plan
from myolive.engine.demo.model import simulated_model
from tests.calibration.wearer import Wearer


@pytest.mark.parametrize(("doubtful", "asked"), [(False, ["extension"]), (True, ["extension", "ulnar"])])
def test_a_resync_in_doubt_asks_for_one_more_gesture_and_uses_both(monkeypatch, doubtful, asked):
    used, resync = [], Recognizer.resync

    def noting(self, recordings):
        resync(self, recordings)
        used.append({label for recording in recordings for label in recording.labels} - {"rest"})

    monkeypatch.setattr(Recognizer, "resync", noting)
    monkeypatch.setattr(Recognizer, "placement_in_doubt", property(lambda _: doubtful, lambda *_: None), raising=False)
    model = simulated_model(gestures=DEMO_GESTURES)
    wearer = Wearer(Plan.resync(model.gestures), groundwork=Groundwork(model))
    assert wearer.run().stage == "done"
    assert (wearer.asked, used[-1]) == (asked, set(asked))
