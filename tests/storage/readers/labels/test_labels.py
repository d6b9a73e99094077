import json

import numpy as np
import pytest

from myolive.errors import InputError
from myolive.recording import Span
from tests.storage.recording_files import CHANNELS, EMG, FRAMES, LABELS, read, signed, text

BARE = text(EMG)


def names(recording):
    return [span.label for span in recording.spans()]


def labelled(folder, labels, heading="label", emg=EMG, **overrides):
    content = text(emg, np.repeat(labels, FRAMES // len(labels)), header=[*CHANNELS, heading])
    return names(read(folder, content, **overrides))


def test_spellings(tmp_path):
    assert labelled(tmp_path, ["No_Motion", "Hand Close", "", "Wave <b>", " wave <B> ", "Wave <b>"]) == [
        *("rest", "fist", "", "Wave <b>"),
    ]


def test_letter_case(tmp_path):
    assert labelled(tmp_path, ["REST", "Rock", "KEY GRIP", "OK", "Anna's"]) == [
        "rest",
        "rock",
        "key grip",
        "OK",
        "Anna's",
    ]


def test_numbers(tmp_path):
    assert labelled(tmp_path, [0.0, 2.0, 12.0]) == ["rest", "2", "12"]
    assert labelled(tmp_path, [0, 1, 2], names="0=,2=wave") == ["", "1", "wave"]
    assert labelled(tmp_path, [0, 1, 2], names="rock,scissors,paper") == ["rock", "scissors", "paper"]
    assert labelled(tmp_path, [0, 1, 2], names={1: "fist"}) == ["rest", "fist", "2"]
    assert labelled(tmp_path, [0, 1, 2], label="open") == ["open"]


def test_names_that_only_begin_far_down(tmp_path):
    labels = np.repeat(["", "fist"], [4000, 100])
    assert names(read(tmp_path, text(signed(4100), labels, header=[*CHANNELS, "label"]))) == ["", "fist"]


def test_uci_classes(tmp_path):
    assert labelled(tmp_path, [0, 1, 2, 6], "class", EMG * 1e-5) == ["", "rest", "fist", "ulnar"]


def test_five_second_prompts_are_the_wrist_gestures(tmp_path):
    emg = signed(4000)
    assert names(read(tmp_path, text(emg, np.repeat([0, 2, 0, 2], 1000)))) == ["rest", "extension"] * 2
    assert names(read(tmp_path, text(emg, np.repeat([0, 1, 2, 3], 1000)))) == ["rest", "1", "2", "3"]
    assert names(read(tmp_path, text(emg, np.repeat([0, 2] * 5, 400)))) == ["rest", "2"] * 5


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("classe_12.dat", "fist"),
        ("vals0.dat", "rest"),
        ("vals3.dat", "3"),
        ("R_1_C_0.csv", "class 0"),
        ("s1_r_1-paper-0-emg.csv", "paper"),
        ("anna_WaveIn2.csv", "wave_in"),
        ("Hand_Open/1.csv", "open"),
        ("forest.csv", ""),
        ("rest_then_fist.csv", ""),
    ],
)
def test_file_names(tmp_path, name, label):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    assert names(read(tmp_path, BARE, name)) == [label]


@pytest.mark.parametrize(
    ("sidecar", "details"),
    [
        ("metadata.json", {"gifs": False, "data\\R_0_C_3.csv": {"class_idx": 3, "class_name": "Wrist_Extension"}}),
        ("collection_details.json", {"class_map": {"3": "Wrist_Extension"}}),
    ],
)
def test_libemg_sidecars(tmp_path, sidecar, details):
    (tmp_path / sidecar).write_text(json.dumps(details), "utf-16")
    assert names(read(tmp_path, BARE, "R_0_C_3.csv")) == ["extension"]
    (tmp_path / sidecar).write_text("{")
    with pytest.raises(InputError, match=sidecar):
        read(tmp_path, BARE, "R_0_C_3.csv")


def test_a_labels_file(tmp_path):
    sidecar = tmp_path / "data.labels.txt"
    sidecar.write_text("start\tend\tlabel\n0,5\t1\tthumb up\n")
    assert read(tmp_path, BARE).spans() == [Span("", 0, 100), Span("thumb up", 100, 200), Span("", 200, FRAMES)]
    sidecar.write_text(text(LABELS))
    assert np.array_equal(read(tmp_path, BARE).labels, LABELS)
    sidecar.write_text(text(LABELS[5:]))
    with pytest.raises(InputError, match=r"data\.labels\.txt does not fit"):
        read(tmp_path, BARE)


def test_marks_that_only_make_names_sort_are_dropped(tmp_path):
    written = ["z_rest", "01_Hand_Close", "zz-no motion", "l_fist", "r_fist", "no_rest"]
    assert labelled(tmp_path, written) == ["rest", "fist", "rest", "l_fist", "r_fist", "no_rest"]


def test_a_folder_without_libemgs_notes_borrows_those_that_fit(tmp_path):
    def notes(day, *gestures):
        (tmp_path / day).mkdir(exist_ok=True)
        (tmp_path / day / "collection_details.json").write_text(json.dumps({"class_map": dict(enumerate(gestures))}))

    def label():
        return names(read(tmp_path, BARE, "day2/R_0_C_1.csv"))

    (tmp_path / "day2").mkdir()
    (tmp_path / "day2/R_0_C_0.csv").write_text(BARE)
    notes("other", "a", "b", "c")
    assert label() == ["class 1"]
    notes("day1", "snap", "z_rest")
    assert label() == ["rest"]
    notes("day3", "z_rest", "snap")
    assert label() == ["class 1"]


@pytest.mark.parametrize(
    ("headings", "expected"),
    [
        (["rest", "Hand_Close", "snap"], ["rest", "fist", "snap"]),
        (["label_hi", "label_ho", "label_hu"], ["hi", "ho", "hu"]),
        (["class0", "class1", "class2"], ["rest", "1", "2"]),
        (None, ["rest", "1", "2"]),
    ],
)
@pytest.mark.parametrize("kind", [int, float, bool])
def test_a_column_for_each_gesture(tmp_path, headings, expected, kind):
    flags = np.eye(3, dtype=kind).repeat(FRAMES // 3, axis=0)
    recording = read(tmp_path, text(EMG, flags, header=headings and [*CHANNELS, *headings]))
    assert (recording.channels, names(recording)) == (8, expected)


def test_flags_that_are_all_off_are_rest_and_other_flags_are_no_labels(tmp_path):
    flags = np.eye(3, dtype=int).repeat(FRAMES // 3, axis=0)[:, 1:]
    assert names(read(tmp_path, text(EMG, flags, header=[*CHANNELS, "fist", "snap"]))) == ["rest", "fist", "snap"]
    assert names(read(tmp_path, text(EMG, flags, header=[*CHANNELS, "locked", "moving"]))) == [""]


@pytest.mark.parametrize("span", ["10\t12", "1600000010\t1600000012", "1600000010000\t1600000012000"])
@pytest.mark.parametrize("lost", ["all through", "at once"])
def test_label_times_follow_the_timestamps(tmp_path, span, lost):
    packets = np.arange(1500)
    kept = np.random.default_rng(0).random(1500) < 0.5 if lost == "all through" else packets // 300 != 1
    stamps = np.repeat(packets[kept | (packets == 0)] * 10, 2)
    (tmp_path / "data.labels.txt").write_text(f"{span}\tfist\n")
    recording = read(tmp_path, text(stamps + 1_600_000_000_000, signed(len(stamps))))
    assert np.array_equal(recording.labels == "fist", (stamps >= 10_000) & (stamps < 12_000))


def test_label_times_allow_for_frames_that_a_counter_skips(tmp_path):
    (tmp_path / "data.labels.txt").write_text("2\t3\tfist\n")
    index = np.arange(FRAMES) + 100 * (np.arange(FRAMES) >= 50)
    assert read(tmp_path, text(index, EMG, header=["index", *CHANNELS])).spans()[1] == ("fist", 300, 500)


def test_a_spreadsheets_error_is_no_gesture(tmp_path):
    labels = np.repeat(["fist", "#DIV/0!", "inf"], len(EMG) // 3)
    assert set(read(tmp_path, text(EMG, labels, header=[*CHANNELS, "label"])).labels) == {"fist", ""}
