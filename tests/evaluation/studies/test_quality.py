from dataclasses import replace

import pytest

from myolive.acquisition.simulated.forearm import Arm
from myolive.errors import InputError
from myolive.evaluation.parallel import Runner
from myolive.evaluation.studies.quality import run
from myolive.recording import REST
from myolive.storage.wearings import Wearing

SCRIPT = [(REST, 2), *[("fist", 1.5), (REST, 1), ("open", 1.5), (REST, 1)] * 3]


def test_noisier_wearings_score_lower():
    wearings = [Wearing(f"{n}", f"{n}", [Arm(noise=n).perform(SCRIPT, 0)]) for n in (1, 5, 15, 30, 50)]
    unlabelled = Wearing("x", "x", [replace(wearings[0].recordings[0], labels=None)])
    report = run([*wearings, unlabelled], Runner())
    assert report.data["metrics"]["snr"]["by_wearing"]["r"] > 0.6
    assert len(report.data["skipped"]) == 1
    assert "<img" in report.html()
    with pytest.raises(InputError, match="two or more repetitions"):
        run([unlabelled], Runner())
