"""The noise, smoothing and network studies."""

import json
from dataclasses import replace

import numpy as np
import pytest

from myolive.acquisition.simulated.forearm import Arm
from myolive.errors import InputError
from myolive.evaluation.parallel import Runner
from myolive.evaluation.studies import network, noise, smoothing
from myolive.storage.reading import read_recordings
from myolive.storage.wearings import Wearing, find_wearings


@pytest.fixture(scope="module")
def wearings():
    script = [step for name in ("pronation", "radial", "supination", "fist") for step in (("rest", 3), (name, 3))]
    return [Wearing("ann", "ann-1", [Arm().perform(script * 3)])]


def results(report, *keys):
    assert "data:image/png" in report.html()
    return {tuple(row[key] for key in keys): row for row in json.loads(report.json())["results"]}


def test_the_noise_study_is_seeded(wearings):
    first, again, other = (noise.run(wearings, Runner(seed=seed)) for seed in (1, 1, 2))
    assert first.json() == again.json()
    assert results(first, "name") != results(other, "name")
    assert first.data["simulated"]


def test_unbiasing_saves_accuracy_in_noise_on_a_real_arm(data):
    arms = results(noise.run(find_wearings(read_recordings([data / "laval/Male0/training0"])), Runner()), "name")
    assert arms["UDP, true σ²",]["accuracy"][0] == pytest.approx(arms["DP",]["accuracy"][0])
    assert arms["UDP, estimated σ²",]["loss"] < arms["DP",]["loss"] - 5


def test_the_noise_study_needs_rest_and_signed_signal(wearings):
    recording = wearings[0].recordings[0]
    restless = replace(recording, labels=np.where(recording.labels == "rest", "", recording.labels))
    for changed, cause in ((restless, "labelled rest"), (replace(recording, rectified=True), "rectified")):
        with pytest.raises(InputError, match=cause):
            noise.run([Wearing("ann", "ann-1", [changed])], Runner())


def test_smoothing_helps_the_rectified_signal(wearings, monkeypatch):
    monkeypatch.setattr(smoothing, "_TRAINING_FRAMES", 300)
    arms = results(smoothing.run(wearings, Runner()), "classifier", "arm")
    accuracies = [
        arms["lda", arm]["accuracy"] for arm in ("signed", "rectified", "rectified, causal", "rectified, auto")
    ]
    assert accuracies == sorted(set(accuracies))
    assert 0 < arms["lda", "rectified, auto"]["delay_ms"] <= 100


def test_the_network_study_scores_every_pipeline_on_the_same_windows(wearings):
    pipelines = results(network.run(wearings, Runner()), "name")
    assert len(pipelines) == len(network.CANDIDATES)
    assert len({np.sum(row["confusion"]["counts"]) for row in pipelines.values()}) == 1
    assert pipelines["network, no wavelet",]["accuracy"] > 80
