import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import myolive
from myolive.errors import InputError
from myolive.recognition.outputs.by_name import fit_proportional, restore_proportional
from myolive.recording import Recording
from myolive.storage.reading import read_recordings
from myolive.storage.writing import write_recording
from tests.recognition.sweeps import elbow, glove


def follow(estimator, recording):
    step, estimate = round(recording.rate / 10), estimator.follow()
    ends = np.arange(2 * step, len(recording.emg) + 1, step)
    return np.array([list(estimate(recording.emg[end - 2 * step : end]).values()) for end in ends]), ends - 1


def angle_error(estimator, recording, skip=0):
    estimates, at = follow(estimator, recording)
    return np.sqrt(np.mean((estimates[:, 0] - recording.extras["angle"][at])[skip:] ** 2))


@pytest.mark.parametrize(("name", "limit"), [("angle", 12), ("angle:ANGLE", 12), ("angle:0..140", 22)])
def test_the_angle_of_another_recording_is_followed(name, limit):
    estimator = fit_proportional(name, [elbow(0)], 200, 100)
    assert angle_error(estimator, elbow(1)) < limit
    assert estimator.ranges["angle"] == pytest.approx((0, 140), abs=1)


def test_the_threshold_adapts_to_a_heavier_load():
    estimator = fit_proportional("angle", [elbow(0)], 200, 100)
    heavy = elbow(1, gain=2.5)
    assert angle_error(estimator, heavy, skip=100) < 13
    assert angle_error(replace(estimator, adapt=False), heavy, skip=100) > 30


def test_a_long_rest_does_not_lower_the_threshold():
    estimator = fit_proportional("angle", [elbow(0)], 200, 100)
    random = np.random.default_rng(0)
    fidgeting = 100 + random.normal(0, np.tile(np.repeat([2, 5], 1000), 30))[:, None]
    assert follow(estimator, Recording(fidgeting, rate=1000))[0].max() < 15


def test_effort_spans_its_range_and_rises_with_force():
    estimator = fit_proportional("effort", [replace(elbow(0), extras={})], 200, 100)
    normal, gentle = (follow(estimator, elbow(1, gain))[0][100:] for gain in (1, 0.5))
    assert normal.min() < 0.05
    assert 0.95 < normal.max() <= 1
    assert gentle.max() < 0.7


def test_a_sweep_may_run_downwards():
    estimator = fit_proportional("angle:180..40", [elbow(0)], 200, 100)
    estimates, at = follow(estimator, elbow(1))
    assert np.corrcoef(estimates[:, 0], elbow(1).extras["angle"][at])[0, 1] < -0.9


def test_each_joint_of_a_glove_is_followed():
    estimator, later = fit_proportional("glove", [glove(0)], 40, 20), glove(1)
    estimates, at = follow(estimator, later)
    truth = later.extras["glove"][at]
    assert list(estimator.ranges) == ["glove1", "glove2", "glove3"]
    assert (np.mean((estimates - truth) ** 2, axis=0) < 0.3 * truth.var(0)).all()


def test_gaps_and_missing_angles_are_passed_over():
    recording = replace(elbow(0), gaps={5000: 30, 5020: 0})
    recording.extras["angle"][9000:12_000] = np.nan
    for name in ("angle", "glove:angle"):
        assert angle_error(fit_proportional(name, [recording], 200, 100), elbow(1)) < 15


@pytest.mark.parametrize("name", ["effort", "angle", "glove:angle"])
def test_the_stored_form_gives_the_same_outputs(name):
    estimator = fit_proportional(name, [elbow(0)], 200, 100)
    header, arrays = estimator.stored()
    restored = restore_proportional(json.loads(json.dumps(header)), arrays)
    assert np.array_equal(follow(restored, elbow(1))[0], follow(estimator, elbow(1))[0])


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("torque", {}, "no continuous output named"),
        ("angle:knee", {}, "other columns: 'angle'"),
        ("angle:0..x", {}, "range '0..x'"),
        ("angle:5..5", {}, "two different numbers"),
        ("angle", {"extras": {"angle": np.ones(30_000)}}, "never changes"),
        ("angle", {"extras": {"angle": np.eye(30_000, 2)}}, "use glove:angle"),
        ("angle", {"emg": np.zeros((30_000, 1))}, "flat"),
        ("glove:angle", {"emg": np.zeros((30_000, 1))}, "flat"),
        ("effort", {"emg": np.random.default_rng(0).normal(size=(30_000, 1))}, "hardly changes"),
        ("effort", {"emg": np.ones((500, 1)), "labels": None}, "too little signal"),
    ],
)
def test_bad_input_is_named(name, change, message):
    with pytest.raises(InputError, match=message):
        fit_proportional(name, [replace(elbow(0), **change)], 200, 100)


def test_an_unknown_stored_kind_asks_for_an_upgrade():
    with pytest.raises(InputError, match="upgrade"):
        restore_proportional({"kind": "future"}, {})


def test_a_model_with_only_an_angle_is_saved_and_runs(tmp_path):
    myolive.train([elbow(0)], proportional="angle").save(tmp_path / "elbow.model")
    model, later = myolive.load_model(tmp_path / "elbow.model"), elbow(1)
    decisions = myolive.Recognizer(model).push(later.emg)
    errors = [d.outputs["angle"] - later.extras["angle"][d.sample - 1] for d in decisions]
    assert np.sqrt(np.mean(np.square(errors))) < 12
    assert not model.gestures
    assert not any(decision.events for decision in decisions)


def test_effort_goes_with_gestures_on_a_real_recording(data):
    model = myolive.train(read_recordings([data / "wrist/12345-1"]), proportional="effort")
    later = myolive.read_recording(data / "wrist/12345-2/7.txt")
    decisions = myolive.Recognizer(model).push(later.emg)
    efforts = np.array([decision.outputs["effort"] for decision in decisions])
    resting = later.labels[[decision.sample - 1 for decision in decisions]] == "rest"
    assert np.median(efforts[resting]) < 0.15
    assert np.median(efforts[~resting]) > 0.6


def test_the_documented_example(tmp_path, monkeypatch, capsys):
    page = (Path(__file__).parents[3] / "docs/how-to/proportional.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    write_recording(elbow(0), "sweep.csv")
    write_recording(elbow(1), "later.csv")
    exec(page.split("```python\n")[1].split("```")[0], {})
    angles = [float(line.split()[1]) for line in capsys.readouterr().out.splitlines()]
    assert min(angles) < 10 < 130 < max(angles)
