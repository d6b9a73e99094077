import numpy as np
import pytest

from myolive.errors import InputError
from myolive.recognition.features.labelled_windows import labelled_windows
from myolive.recording import Recording


def test_windows_stay_within_one_label_and_off_gaps():
    labels = np.repeat(["a", "", "b", "a"], [70, 50, 100, 40])
    windows, names, repetitions = labelled_windows([Recording(np.arange(260)[:, None], labels, gaps={170: 5})])
    assert windows[:, 0, 0].tolist() == [0, 20, 120, 180, 220]
    assert names.tolist() == ["a", "a", "b", "b", "a"]
    assert repetitions.tolist() == [0, 0, 0, 0, 1]


def test_unusable_recordings_are_refused():
    with pytest.raises(InputError, match="No labelled stretch"):
        labelled_windows([Recording(np.ones((100, 8)))])
    with pytest.raises(InputError, match="differ"):
        labelled_windows([Recording(np.ones((100, channels)), "a") for channels in (8, 4)])
