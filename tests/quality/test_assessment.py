import io
import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.console import Console
from scipy.signal import butter, lfilter

from myolive.acquisition.simulated.forearm import Arm
from myolive.errors import InputError
from myolive.evaluation.reports.quality import quality_report
from myolive.quality.assessment import assess, assess_all
from myolive.quality.label_faults import relabel
from myolive.recording import REST, Recording
from myolive.storage.wearings import find_wearings

SCRIPT = [(REST, 3), *[("fist", 2), (REST, 2), ("open", 2), (REST, 2)] * 2]


def figures(*recordings):
    report = quality_report([assess("test", recordings)])
    report.print(Console(file=io.StringIO()))
    return json.loads(report.json())["wearings"][0]


@pytest.fixture(scope="module")
def healthy():
    return Arm().perform(SCRIPT)


def test_a_healthy_myo_raises_no_alarm(healthy):
    result = figures(healthy)
    assert result["advice"] == result["faults"] == result["pod_faults"] == []
    assert result["metrics"]["shr"] < 15
    assert any("healthy Myo always misses" in note for note in result["notes"])
    assert "This signal is simulated." in result["notes"]
    assert [len(gesture["by_channel"]["snr"]) for gesture in result["gestures"]] == [8, 8]


def test_snr_by_gesture_and_channel():
    rms = np.ones((12_000, 2))
    rms[4000:8000, 0], rms[8000:, 1] = 10, 100
    result = figures(Recording(np.random.default_rng(0).normal(50, rms), np.repeat([REST, "a", "b"], 4000)))
    snrs = [gesture["by_channel"]["snr"] for gesture in result["gestures"]]
    assert np.allclose(snrs, [[20, 0], [0, 40]], atol=0.4)


def test_bad_pods_and_weak_gestures_get_advice():
    arm = Arm()
    arm.gains[2], arm.hum[5], arm.effort = 0, 20, 0.02
    result = figures(arm.perform(SCRIPT))
    assert [(pod["channel"], pod["kind"]) for pod in result["pod_faults"]] == [(3, "flat"), (6, "humming")]
    assert result["grade"] == "record again"
    assert result["advice"][0].startswith("Pod 3 gives no signal")


def test_unlabelled_signal_gets_an_estimated_snr(healthy):
    result = figures(replace(healthy, labels=None))
    assert result["rest_from"] == "quietest"
    assert result["metrics"]["snr"] == pytest.approx(figures(healthy)["metrics"]["snr"], abs=3)


def test_a_clip_needs_rest_from_another_file(healthy):
    clip, rest = healthy.cut(700, 1000), healthy.cut(0, 600)
    assert figures(clip)["metrics"]["snr"] is None
    assert figures(rest)["grade"] is None
    assert figures(clip, rest)["grade"] == "excellent"


def test_an_envelope_has_only_an_snr(healthy):
    envelope = np.abs(healthy.emg.astype(float)).reshape(-1, 4, 8).mean(1)
    result = figures(Recording(envelope, healthy.labels[::4], 50, rectified=True))
    assert all((value is not None) == name.startswith("snr") for name, value in result["metrics"].items())
    assert result["faults"] == []


def test_at_two_kilohertz_the_limits_apply():
    labels = np.repeat([REST, "a"] * 2, 6000)
    white = np.random.default_rng(0).normal(0, np.where(labels == REST, 1e-5, 1e-4)[:, None], (24_000, 12))
    emg = lfilter(*butter(4, (30, 300), "bandpass", fs=2000), white, axis=0)
    emg[:, 4] = white[:, 4]
    advice = figures(Recording(emg, labels, 2000))["advice"]
    assert [line.split(" shows")[0] for line in advice] == ["SHR on channel 5", "DPR on channel 5"]


def test_other_signals_in_one_folder_are_kept_apart(healthy):
    other = Recording(healthy.emg[:, :2], rate=1000, origin="b.csv")
    assert [each.name for each in assess_all(find_wearings([replace(healthy, origin="a.csv"), other]))] == [
        "a.csv",
        "b.csv",
    ]


def test_limits():
    with pytest.raises(InputError, match="no stretch"):
        assess("test", [Recording(np.ones((50, 8)))])
    with pytest.raises(InputError, match="over 200 gestures"):
        assess("test", [Recording(np.ones((30_000, 1)), np.arange(30_000) // 100)])


@pytest.mark.filterwarnings("error")
@given(
    st.lists(
        st.tuples(st.sampled_from([REST, "", "a", "b"]), st.integers(1, 500), st.sampled_from([0, 1, 30])),
        min_size=1,
        max_size=8,
    ),
    st.sampled_from([1, 8]),
    st.sampled_from([1, 7, 50, 199.7, 1000]),
    st.booleans(),
)
def test_any_recording_gives_a_report_or_a_sentence(stretches, channels, rate, rectified):
    names, lengths, levels = zip(*stretches, strict=True)
    emg = np.random.default_rng(0).normal(0, np.repeat(levels, lengths)[:, None], (sum(lengths), channels)).round()
    recording = Recording(emg, np.repeat(names, lengths), rate, rectified=rectified)
    try:
        result = figures(recording)
    except InputError as error:
        assert "no stretch" in str(error)
        return
    assert all(0 <= fault["start"] < fault["stop"] <= recording.seconds + 1e-2 for fault in result["faults"])
    assert set(relabel([recording], assess("", [recording]).audit)[0].labels) <= {*names, ""}


def test_the_rest_in_a_clip_does_not_lower_a_brief_gestures_snr():
    def snr(tail):
        clips = [replace(Arm(seed).perform([(REST, 0.4), ("snap", tail)]), labels="snap") for seed in range(3)]
        assessment = assess("test", [*clips, Arm(9).perform([(REST, 3)])])
        assert assessment.brief == {"snap"}
        return assessment.snr

    assert snr(6) == pytest.approx(snr(1.5), abs=1.5)
