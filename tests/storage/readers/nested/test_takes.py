"""Files that hold many takes."""

import io
import json
import struct
from itertools import zip_longest

import numpy as np
import pytest
from scipy.sparse import csc_matrix

from myolive.errors import InputError
from myolive.storage.readers.nested import takes
from tests.storage.recording_files import CHANNELS, matlab, motion, noted, read, signed, text, workbook

NAMES = ["rest", "fist", "snap"]
TAKES = [signed(frames, seed=frames) for frames in (150, 200, 173)]
EVEN = [take[:150] for take in TAKES]
NAMED = list(zip(NAMES, TAKES, strict=True))


def assert_takes(recording, labels=NAMES, takes=TAKES):
    assert np.array_equal(recording.emg, np.vstack(takes))
    assert recording.gaps == dict.fromkeys(np.cumsum([len(take) for take in takes])[:-1].tolist(), 0)
    assert recording.labels.tolist() == np.repeat(labels or [""] * len(takes), [len(take) for take in takes]).tolist()
    assert recording.rate == 200


def as_json(document):
    return json.dumps(document, default=np.ndarray.tolist)


def channels(take, pattern="ch{}"):
    return {pattern.format(at + 1): column for at, column in enumerate(take.T)}


def cells(*values, shape=-1):
    array = np.empty(len(values), object)
    for at, value in enumerate(values):
        array[at] = value
    return array.reshape(shape)


def npz(**arrays):
    np.savez(file := io.BytesIO(), **arrays)
    return file.getvalue()


def side_by_side(*blocks, gap=1):
    return [
        [
            cell
            for row, block in zip(rows, blocks, strict=True)
            for cell in (row or [None] * len(block[-1])) + [None] * gap
        ]
        for rows in zip_longest(*blocks)
    ]


def csv(rows):
    return "".join(",".join("" if cell is None else str(cell) for cell in row) + "\n" for row in rows)


def titled(title, take):
    return [[title, *[None] * 7], CHANNELS, *take.tolist()]


STRUCTS = np.array([(take / 128, name) for name, take in NAMED], [("emg", object), ("label", object)])
LAYOUTS = {
    "objects": lambda: as_json([{"label": name, "emg": take} for name, take in NAMED]),
    "a take a line": lambda: "\n".join(as_json({"gesture": name, "data": take.T}) for name, take in NAMED),
    "keys out of order": lambda: (
        "// saved today\n" + as_json({f"idx_{9 + at}": {"label": NAMES[at], "emg": TAKES[at]} for at in (1, 2, 0)})
    ),
    "keys": lambda: as_json(dict(NAMED)),
    "keys over lists": lambda: as_json({"data": {name: [channels(take, "s{}")] for name, take in NAMED}}),
    "parallel lists": lambda: as_json({"emg": TAKES, "labels": NAMES, "time": [np.arange(len(t)) * 5 for t in TAKES]}),
    "pairs": lambda: as_json(NAMED),
    "frames": lambda: as_json(
        [{"class": name, "frames": [{"t": 5 * at, "emg": row} for at, row in enumerate(take)]} for name, take in NAMED]
    ),
    "label above": lambda: as_json([{"label": name, "reps": [{"emg": t, "imu": motion(40)}]} for name, t in NAMED]),
    "variables": lambda: matlab(**{f"emg_{name}_1": take for name, take in NAMED}),
    "struct array": lambda: matlab(True, trials=STRUCTS),
    "cells": lambda: matlab(data=cells(*TAKES), labels=cells(*NAMES)),
    "cell grid": lambda: matlab(data=cells(*(cell for pair in NAMED for cell in pair), shape=(3, 2))),
    "nested": lambda: matlab(
        user={
            name: {"data": cells({"emg": take, "rot": np.ones((3, 3, 40)), "pose": np.ones(len(take))})}
            for name, take in NAMED
        }
    ),
    "archive": lambda: npz(**dict(NAMED)),
    "sheets": lambda: workbook(notes=[["Anna"]], **{name: [CHANNELS, *take.tolist()] for name, take in NAMED}),
    "titled blocks": lambda: workbook(all=side_by_side(*(titled(*pair) for pair in NAMED))),
    "titles among others": lambda: (
        "My study\n" + csv(side_by_side(*(titled(*pair) for pair in NAMED))).replace("\n", "\nin May\n", 1)
    ),
    "touching blocks": lambda: csv(side_by_side(*(titled(*pair) for pair in NAMED), gap=0)),
    "labelled blocks": lambda: csv(
        side_by_side(*([[*CHANNELS, "label"], *([*row, name] for row in take.tolist())] for name, take in NAMED), gap=0)
    ),
    "printed lists": lambda: "label,emg\n" + "".join(f'{name},"{take.tolist()}"\n' for name, take in NAMED),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_take_is_read_with_its_label(tmp_path, layout):
    assert_takes(read(tmp_path, LAYOUTS[layout]()))


@pytest.mark.parametrize(
    "content",
    [
        as_json(TAKES),
        as_json({f"trial_{at}": channels(take) for at, take in enumerate(TAKES)}),
        matlab(subject1=TAKES[0], subject2=TAKES[1], subject3=TAKES[2]),
        csv(side_by_side(*(take.tolist() for take in TAKES))),
        csv(side_by_side(*(titled(f"Day {at}", take) for at, take in enumerate(TAKES)))),
    ],
    ids=range(5),
)
def test_names_that_only_count_the_takes_are_no_labels(tmp_path, content):
    assert_takes(read(tmp_path, content), None)


@pytest.mark.parametrize(
    "content",
    [
        npz(X=EVEN, y=NAMES),
        npz(X=np.transpose(EVEN, (0, 2, 1)), labels=NAMES),
        npz(X_train=EVEN[:2], y_train=NAMES[:2], X_test=EVEN[2], y_test=NAMES[2:]),
        matlab(emg=np.dstack(EVEN), labels=cells(*NAMES)),
        matlab(**dict(zip(NAMES, EVEN, strict=True))),
        csv(side_by_side(*map(titled, NAMES, EVEN))),
    ],
    ids=range(6),
)
def test_takes_of_one_length(tmp_path, content):
    assert_takes(read(tmp_path, content), takes=EVEN)


def test_numbered_and_one_hot_takes(tmp_path):
    for labels in ([0, 2, 1], np.eye(3)[[0, 2, 1]]):
        assert_takes(read(tmp_path, npz(X=EVEN, y=labels)), ["rest", "2", "1"], EVEN)


def test_json_in_a_code_page(tmp_path):
    content = LAYOUTS["objects"]()
    assert read(tmp_path, content.replace("snap", "fermé").encode("cp1252")).labels[-1] == "fermé"
    with pytest.raises(InputError, match="--encoding"):
        read(tmp_path, content.replace("snap", "кулак").encode("cp1251"))


def test_short_takes_of_different_lengths(tmp_path):
    short = [take[: len(take) // 4] for take in TAKES]
    assert_takes(read(tmp_path, as_json([{"emg": take} for take in short])), None, short)


def test_a_pattern_reads_the_takes_names(tmp_path):
    content = matlab(M1T1=TAKES[0], M1T2=TAKES[1], M2T1=TAKES[2])
    assert_takes(read(tmp_path, content, label_pattern="M{label}T*"), ["1", "1", "2"])


def epn_take(emg, name=None):
    imu = motion(len(emg) // 4 + 30).T
    take = {"startPointforGestureExecution": 30, "myoDetection": np.arange(len(emg)) // 90, "emg": channels(emg)}
    for sensor, axes, values in (("quaternion", "wxyz", imu), ("accelerometer", "xyz", imu[4:])):
        take[sensor] = dict(zip(axes, values, strict=False))
    if name not in (None, "noGesture"):
        take |= {"groundTruth": (np.arange(len(emg) - 3) // 50 == 1) * 1, "groundTruthIndex": [51, 100]}
    return take | ({"gestureName": name} if name else {})


def test_the_whole_layout_of_emg_epn_612(tmp_path):
    document = {
        "generalInfo": {"samplingFrequencyInHertz": 200, "myoPredictionLabel": {"noGesture": 0, "fist": 1}},
        "userInfo": {"name": "user1", "age": 20},
        "synchronizationGesture": {"samples": {"idx_1": epn_take(TAKES[0])}},
        "trainingSamples": {"idx_1": epn_take(TAKES[1], "noGesture"), "idx_2": epn_take(TAKES[2], "waveOut")},
        "testingSamples": {"idx_1": epn_take(TAKES[0])},
    }
    recording = read(tmp_path, as_json(document))
    assert np.array_equal(recording.emg, np.vstack([*TAKES, TAKES[0]]))
    assert recording.spans() == [
        ("", 0, 150),
        ("rest", 150, 400),
        ("extension", 400, 450),
        ("rest", 450, 523),
        ("", 523, 673),
    ]
    assert noted(recording, "'quaternion', 'accelerometer'")
    assert noted(recording, "200 Hz, stated")
    assert read(tmp_path, as_json(document["trainingSamples"]["idx_2"])).spans()[1] == ("extension", 50, 100)


@pytest.mark.parametrize(
    "content",
    [
        as_json({"right": {"emg": EVEN[1]}, "left": {"emg": EVEN[0]}}),
        as_json([{"left": {"emg": a}, "right": {"emg": b}} for a, b in zip(*EVEN[:2], strict=True)]),
        as_json({"myo1": channels(EVEN[0]), "myo2": channels(EVEN[1])}),
        matlab(emg1=EVEN[0], emg2=EVEN[1]),
        matlab(emgLeft=EVEN[0], emgRight=EVEN[1], t=np.arange(150) / 200),
        csv(side_by_side(titled("Left", EVEN[0]), titled("Right", EVEN[1]))),
        workbook(left=EVEN[0].tolist(), right=EVEN[1].tolist()),
    ],
    ids=range(7),
)
def test_two_armbands_are_channels_not_takes(tmp_path, content):
    assert_takes(read(tmp_path, content), None, [np.hstack(EVEN[:2])])


def test_a_struct_or_cell_a_frame_is_one_take(tmp_path):
    structs = np.array([(row, "fist") for row in TAKES[0]], [("emg", object), ("label", object)])
    assert_takes(read(tmp_path, matlab(log=structs)), ["fist"], TAKES[:1])
    assert_takes(read(tmp_path, matlab(log=cells(*TAKES[0]))), None, TAKES[:1])


def test_other_sheets_are_named(tmp_path):
    sheets = {"imu": motion(100).tolist(), "raw": TAKES[0].tolist(), "filtered": (TAKES[0] / 3).tolist()}
    recording = read(tmp_path, workbook(**sheets))
    assert_takes(recording, None, TAKES[:1])
    assert noted(recording, "'imu', 'filtered'")


def matlab_object(name, kind):
    def element(number, body):
        return struct.pack("<II", number, len(body)) + body + bytes(-len(body) % 8)

    parts = element(6, struct.pack("<II", 17, 0)), *(element(1, word.encode()) for word in (name, "MCOS", kind))
    return element(14, b"".join(parts))


def test_matlab_objects_are_named(tmp_path):
    assert noted(read(tmp_path, matlab(emg=TAKES[0]) + matlab_object("date", "datetime")), "datetime")
    labelled = matlab(emg=TAKES[0], label="fist") + matlab_object("gender", "categorical")
    assert noted(read(tmp_path, labelled), "categorical")


@pytest.mark.parametrize(
    ("name", "kind", "remedy"),
    [
        ("gestureName", "categorical", {"label": ""}),
        ("made", "categorical", {"label": "fist"}),
        ("labels", "string", {"label": ""}),
        ("trials", "table", {"emg_columns": "1-8"}),
        ("more", "timetable", {"emg_columns": "1-8"}),
    ],
)
def test_a_matlab_file_is_read_in_part_only_when_asked(tmp_path, name, kind, remedy):
    content = matlab(emg=TAKES[0]) + matlab_object(name, kind)
    with pytest.raises(InputError, match=f"'{name}' .a MATLAB {kind}.*--emg-columns"):
        read(tmp_path, content)
    assert np.array_equal(read(tmp_path, content, **remedy).emg, TAKES[0])


def test_sparse_labels_are_not_passed_over(tmp_path):
    with pytest.raises(InputError, match=r"'labels' .a MATLAB sparse matrix"):
        read(tmp_path, matlab(emg=TAKES[0], labels=csc_matrix(np.ones((150, 1)))))


@pytest.mark.parametrize("first", [0, 1])
def test_a_list_of_classes_names_the_numbers(tmp_path, first):
    content = npz(X=EVEN * 2, y=np.array([2, 0, 1, 0, 1, 2]) + first, class_names=["fist", "open", "snap"])
    assert_takes(read(tmp_path, content), ["snap", "fist", "open", "fist", "open", "snap"], EVEN * 2)


def test_a_mask_of_another_length_is_fitted_or_refused(tmp_path):
    def takes_with(length):
        masks = [np.arange(count) // 50 == 1 for count in (150, length)]
        pairs = zip(TAKES, masks, strict=False)
        return as_json([{"gestureName": "fist", "emg": channels(emg), "groundTruth": mask * 1} for emg, mask in pairs])

    assert read(tmp_path, takes_with(197)).spans()[-2:] == [("fist", 200, 250), ("rest", 250, 350)]
    with pytest.raises(InputError, match="groundTruth' has 120 values for 200 frames"):
        read(tmp_path, takes_with(120))


def titled_text(header):
    blank, titles = [""] * 150, ",".join(name + "," * 8 for name in NAMES)[:-1]
    return f"{titles}\n" + text(
        EVEN[0], blank, EVEN[1], blank, EVEN[2], header=header and [*CHANNELS, ""] * 2 + CHANNELS
    )


def test_takes_side_by_side_keep_their_titles_and_channels_when_the_columns_are_reversed(tmp_path):
    mirrored = "".join(",".join(line.split(",")[::-1]) + "\n" for line in titled_text(True).splitlines())
    assert_takes(read(tmp_path, mirrored), NAMES[::-1], EVEN[::-1])


@pytest.mark.parametrize("header", [True, None])
def test_a_take_that_lacks_a_channel_is_not_read_with_another(tmp_path, header):
    cut = "".join(line.rpartition(",")[0] + "\n" for line in titled_text(header).splitlines())
    with pytest.raises(InputError, match="channel"):
        read(tmp_path, cut)


def test_a_sheet_a_channel_is_not_a_take_a_sheet(tmp_path):
    with pytest.raises(InputError, match="8 parts seem to be channels"):
        read(tmp_path, workbook(**{f"ch{at + 1}": [["emg"], *TAKES[0][:, at : at + 1].tolist()] for at in range(8)}))


def test_a_dozen_rows_that_are_each_a_take_are_no_channels(tmp_path):
    rows = [signed(100, seed=seed) for seed in range(12)]
    recording = read(tmp_path, text(np.array([take.T.ravel() for take in rows]), [1, 2, 3] * 4))
    assert_takes(recording, ["1", "2", "3"] * 4, rows)


def test_names_that_could_be_peoples_are_warned_of(tmp_path, caplog):
    read(tmp_path, workbook(fist=EVEN[0].tolist(), hello=EVEN[1].tolist()))
    assert "people" not in caplog.text
    read(tmp_path, workbook(ann=EVEN[0].tolist(), bob=EVEN[1].tolist()))
    assert "taken for gestures: ann, bob" in caplog.text


@pytest.mark.parametrize(
    ("content", "found"),
    [
        (as_json([{"emg": TAKES[0]}, {"emg": TAKES[1][:, :6]}]), r"more EMG in .\[2\].emg"),
        (matlab(emg=TAKES[0], other=signed(300, 12)), "more EMG in 'other'"),
        (matlab(left=TAKES[0], right=TAKES[1]), "two armbands .*150 frames.*200 frames"),
        (as_json([{"emg": take, "rate": len(take)} for take in TAKES]), "different rates"),
        (as_json([channels(TAKES[0]), channels(TAKES[1], "emg{}")]), "take 1 lacks the other takes' channels"),
        (npz(X=[TAKES[1][at : at + 80] for at in range(0, 100, 10)]), "overlapping windows"),
        (
            as_json([{"data": TAKES[0].T}, {"data": [[None, *TAKES[1][1:, 0].tolist()], *TAKES[1].T[1:]]}]),
            "take 2 has NaN",
        ),
        (as_json([{"data": TAKES[0].T}, {"data": [TAKES[1][1:, 0], *TAKES[1].T[1:]]}]), "more EMG in"),
        (npz(X=np.ones((30, 5, 7))), "shape"),
        (matlab(fs=200) + matlab_object("T", "table"), "'T' .a MATLAB table"),
        (matlab(gyro=motion(), accel=motion()), "IMU"),
        (as_json({"emg": TAKES})[:-900], "not whole JSON"),
        (LAYOUTS["a take a line"]()[:-900], "line 3, which may be a whole take"),
        (
            as_json([{"emg_left": a} for a in TAKES[0]] + [{"emg_right": a} for a in TAKES[1]]),
            "records with 'emg_left.* may hold EMG",
        ),
    ],
    ids=range(14),
)
def test_what_cannot_be_joined_is_refused_with_what_was_found(tmp_path, content, found):
    with pytest.raises(InputError, match=found):
        read(tmp_path, content)


def test_damage_is_placed_in_its_take(tmp_path):
    blocks = [take.tolist() for take in TAKES]
    blocks[1][99][2] = None
    recording = read(tmp_path, csv(side_by_side(*blocks)))
    assert recording.gaps == {150: 0, 249: 1, 349: 0}
    assert noted(recording, "line 100 of take 2")


def test_chosen_columns_are_not_split_into_takes(tmp_path):
    assert_takes(read(tmp_path, csv(side_by_side(*(t.tolist() for t in EVEN))), emg_columns="10-17"), None, EVEN[1:2])


def test_json_on_one_line_may_be_longer_than_a_line_of_text(tmp_path, monkeypatch):
    monkeypatch.setattr("myolive.storage.readers.forms.text.MAX_LINE_LENGTH", 1000)
    assert_takes(read(tmp_path, LAYOUTS["objects"]()))
    with pytest.raises(InputError, match="limit"):
        read(tmp_path, text(TAKES[0].reshape(1, -1)).strip())


def test_the_limit_on_takes(tmp_path, monkeypatch):
    monkeypatch.setattr(takes, "MAX_TAKES", 2)
    with pytest.raises(InputError, match="over 2 takes"):
        read(tmp_path, as_json(TAKES))


def test_labels_in_a_list_keep_their_places_past_an_empty_cell(tmp_path):
    data, labels = cells(TAKES[0], [], *TAKES[1:]), cells(NAMES[0], "lost", *NAMES[1:])
    assert_takes(read(tmp_path, matlab(data=data, labels=labels)))


def test_a_json_matrix_can_be_chosen_by_its_key(tmp_path):
    assert_takes(read(tmp_path, as_json({"values": TAKES[0]}), emg_columns="values"), None, TAKES[:1])
