from dataclasses import replace

import pytest

from myolive.errors import InputError
from myolive.evaluation.parallel import Runner
from myolive.evaluation.studies.angle import run
from myolive.storage.wearings import Wearing
from tests.recognition.sweeps import elbow, glove


def test_errors_by_feature_and_noise():
    report = run([Wearing("a", "a", [elbow(0)]), Wearing("b", "b", [glove(0)])], Runner())
    one, several = report.data["results"]
    assert one["rmse"]["myopm"][0] < one["rmse"]["myopm"][-1] < one["rmse_of_mean"] / 2
    assert len(one["rmse"]) == 13
    assert several["joints"] == 3
    assert several["regression"]["r2_mean"] > 0.6
    assert report.html().count("<img") == 2


def test_an_angle_is_needed():
    with pytest.raises(InputError, match="needs a recorded angle"):
        run([Wearing("a", "a", [replace(elbow(0), extras={})])], Runner())
