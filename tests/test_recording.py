import numpy as np
import pytest

from myolive import MyoliveError, Recording

EMG = np.arange(80).reshape(10, 8)


def test_spans_cuts_and_gaps():
    recording = Recording(EMG, ["rest"] * 3 + ["fist"] * 5 + [None] * 2, gaps={6: 4})
    assert recording.spans() == [("rest", 0, 3), ("fist", 3, 8), ("", 8, 10)]
    assert recording.unbroken() == [(0, 6), (6, 10)]
    part = recording.cut(2, 9)
    assert (part.gaps, part.labels[0], part.emg[0, 0], part.seconds) == ({4: 4}, "rest", 16, 7 / 200)


def test_labels_are_optional_or_one_name():
    assert set(Recording(EMG).labels) == {""}
    assert set(Recording(EMG, "wave").labels) == {"wave"}
    assert Recording(EMG, np.arange(10) // 5).spans() == [("0", 0, 5), ("1", 5, 10)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([],), "empty"),
        ((np.zeros(5),), "shape"),
        ((np.zeros((8, 500)),), "500 channels"),
        (([[1, 2], [3]],), "differ in length"),
        (([["a"]],), "not numbers"),
        ((np.where(EMG == 18, np.nan, EMG),), "NaN at frame 2, channel 3"),
        ((np.where(EMG == 0, np.inf, EMG),), "inf at frame 0"),
        ((EMG, ["rest"]), "1 labels for 10 frames"),
        ((EMG, "a\nb"), "control character"),
        ((EMG, "x" * 101), "longer than"),
        ((EMG, None, 0), "rate of 0"),
        ((EMG, None, "fast"), "rate of 'fast'"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(MyoliveError, match=cause):
        Recording(*arguments)


def test_missing_labels_in_a_list_are_unlabelled():
    assert Recording(EMG[:2], ["fist", float("nan")]).labels.tolist() == ["fist", ""]
