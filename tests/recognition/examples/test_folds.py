import numpy as np
import pytest

from myolive.errors import InputError
from myolive.recognition.examples.folds import gesture_spans, repetition_folds
from myolive.recording import Recording


def numbered(labels, first=0):
    """Ten frames a label, each frame holding its own number."""
    return Recording(first + np.arange(10 * len(labels))[:, None], np.repeat(labels, 10))


def frames(pieces):
    return sorted(int(frame) for piece in pieces for frame in piece.emg[:, 0])


def gestures(pieces):
    return [span.label for piece in pieces for span in gesture_spans(piece)]


def test_every_frame_is_tested_once_and_never_trained_on_then():
    folds = repetition_folds([numbered(["rest", "a", "rest", "b"] * 3), numbered(["rest"] * 3, 120)])
    assert frames(piece for fold in folds for piece in fold.test) == list(range(150))
    for train, test in folds:
        assert frames(train + test) == list(range(150))
        assert gestures(test) == ["a", "b"]
    assert frames(folds[0].test) == [*range(45), *range(120, 130)]


def test_clips_stay_whole():
    clips = [numbered([label], 10 * i) for i, label in enumerate(["rest", "a"] * 2)]
    assert [frames(fold.test) for fold in repetition_folds(clips)] == [list(range(20)), list(range(20, 40))]


def test_many_repetitions_share_folds_and_a_lone_one_is_always_trained_on():
    folds = repetition_folds([numbered(["a", "rest"] * 6 + ["lone"])], most=3)
    assert [gestures(fold.test) for fold in folds] == [["a", "a"]] * 3
    assert all("lone" in gestures(fold.train) for fold in folds)


def test_one_repetition_is_too_few():
    with pytest.raises(InputError, match="two or more repetitions"):
        repetition_folds([numbered(["rest", "a", "b"])])
