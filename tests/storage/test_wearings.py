import numpy as np
import pytest

from myolive.errors import InputError
from myolive.recording import Recording
from myolive.storage.wearings import find_wearings


def grouped(paths, pattern=None):
    recordings = [Recording(np.ones((1, 1)), "fist", origin=f"data/{path}") for path in paths.split()]
    return " ".join(f"{w.person}:{w.name}:{len(w.recordings)}" for w in find_wearings(recordings, pattern))


@pytest.mark.parametrize(
    ("paths", "expected"),
    [
        ("a.csv b.csv", "data:data:2"),
        ("ann-1/a.csv ann-1/b.csv ann-2/a.csv bob-1/a.csv", "ann:ann-1:2 ann:ann-2:1 bob:bob-1:1"),
        ("ann/mon/a.csv ann/tue/a.csv bob/mon/a.csv", "ann:ann/mon:1 ann:ann/tue:1 bob:bob/mon:1"),
        ("ann/training/a.csv ann/trial_1/a.csv ann/trial_2/a.csv", "ann:training:1 ann:trial_1:1 ann:trial_2:1"),
        ("S1_E1_A1.mat S1_E2_A1.mat S10_E1_A1.mat", "S1:S1:2 S10:S10:1"),
        ("subject-1/a.csv subject-2/a.csv", "subject-1:subject-1:1 subject-2:subject-2:1"),
        ("10000-1/1.txt 10000-2/1.txt 12345-1/1.txt", "10000:10000-1:1 10000:10000-2:1 12345:12345-1:1"),
        ("ann/monday/a.csv ann/friday/a.csv", "ann:monday:1 ann:friday:1"),
        ("ann/a.csv bob/a.csv", "ann:ann:1 bob:bob:1"),
        ("2026-01-05/a.csv 2026-01-06/a.csv", "data:2026-01-05:1 data:2026-01-06:1"),
        ("Fist/1.csv other.csv", "data:data:2"),
    ],
)
def test_people_and_wearings_are_found_from_paths(paths, expected):
    assert grouped(paths) == expected


def test_a_pattern_names_the_person():
    assert grouped("fist_ann.csv rest_ann.csv fist_bob.csv", r"_(\w+)\.csv") == "ann:ann:2 bob:bob:1"
    for pattern, cause in (("(", "no regular expression"), ("bob", "not found")):
        with pytest.raises(InputError, match=cause):
            grouped("ann.csv", pattern)


def test_a_folder_with_every_gesture_beside_one_for_each_is_no_other_person():
    held = {"a": ["fist"], "b": ["open"], "calm": ["rest"], "all": ["rest", "fist", "open"]}
    found = [Recording(np.ones((len(labels), 1)), labels, origin=f"me/{name}/emg.csv") for name, labels in held.items()]
    assert [(wearing.person, len(wearing.recordings)) for wearing in find_wearings(found)] == [("me", 4)]
