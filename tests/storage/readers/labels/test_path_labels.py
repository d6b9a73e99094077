import pytest
from click.testing import CliRunner

from myolive import Recording
from myolive.cli import cli
from myolive.errors import InputError
from myolive.storage.readers.tables.label_pattern import match_pattern
from myolive.storage.reading import read_recording, read_recordings
from myolive.storage.wearings import find_wearings
from myolive.storage.writing import write_recording
from tests.storage.recording_files import CHANNELS, EMG, LABELS, fill, text

SHORT = text(EMG[:30])


def read_tree(folder, paths, **overrides):
    fill(folder, dict.fromkeys(paths.split(), SHORT))
    recordings = {recording.origin: recording for recording in read_recordings([folder], **overrides)}
    return [recordings[str(folder / path)] for path in paths.split()]


def labels(recordings):
    return " ".join(recording.labels[0] or "-" for recording in recordings)


def people(recordings):
    return " ".join(f"{wearing.person}:{len(wearing.recordings)}" for wearing in find_wearings(recordings))


@pytest.mark.parametrize(
    ("paths", "expected", "wearings"),
    [
        ("Left/1.csv Left/2.csv Right/1.csv Enter/1.csv", "Left Left Right Enter", "all:4"),
        ("Left/1.csv Right/1.csv", "Left Right", "all:2"),
        ("hello/a1.csv thanks/a1.csv Hand_Open/a1.csv", "hello thanks open", "all:3"),
        ("ann/hello/1.csv ann/thanks/1.csv bob/hello/1.csv", "hello thanks hello", "ann:2 bob:1"),
        ("up/ann/1.csv down/ann/1.csv up/bob/1.csv down/bob/1.csv", "up down up down", "ann:2 bob:2"),
        ("up/ann_1.csv up/bob_1.csv down/ann_1.csv", "up up down", "all:3"),
        ("A/S1/emg/x.csv B/S1/emg/x.csv A/S2/emg/x.csv B/S2/emg/x.csv", "A B A B", "S1:2 S2:2"),
        ("P/1.csv S/1.csv X/1.csv A/1.csv", "P S X A", "all:4"),
        ("0/emg-17.csv 1/emg-18.csv 2/emg-19.csv", "rest 1 2", "all:3"),
        ("gesture1/a.csv gesture2/a.csv", "1 2", "all:2"),
        ("snap_1/a.csv snap_2/a.csv wave_1/a.csv", "snap snap wave", "all:3"),
        ("0.txt 1.txt 2.txt", "rest 1 2", "all:3"),
        ("S1/0.txt S1/1.txt S2/0.txt S2/1.txt", "rest 1 rest 1", "S1:2 S2:2"),
        ("ann-1/1.txt ann-1/2.txt bob-1/1.txt bob-1/2.txt", "1 2 1 2", "ann:2 bob:2"),
        ("ann/hi_1.csv ann/bye_1.csv bob/hi_1.csv bob/bye_1.csv", "hi bye hi bye", "ann:2 bob:2"),
        ("subject1/a.csv subject2/a.csv", "- -", "subject1:1 subject2:1"),
        ("subjects/ann/a.csv subjects/bob/a.csv", "- -", "ann:1 bob:1"),
        ("users/ann/0.csv users/ann/1.csv users/bob/0.csv users/bob/1.csv", "rest 1 rest 1", "ann:2 bob:2"),
        ("people/ann.csv people/bob.csv", "- -", "people:2"),
        ("left_arm/a.csv right_arm/a.csv", "- -", "left_arm:1 right_arm:1"),
        ("train/a.csv test/a.csv", "- -", "all:1 all:1"),
        ("emg_train.csv emg_test.csv", "- -", "all:2"),
        ("1456770000.csv 1456771000.csv", "- -", "all:2"),
    ],
)
def test_labels_and_people_from_paths(tmp_path, paths, expected, wearings):
    recordings = read_tree(tmp_path / "all", paths)
    assert (labels(recordings), people(recordings)) == (expected, wearings)


def test_folders_stay_gestures_under_other_names_and_when_given_one_by_one(tmp_path):
    recordings = read_tree(tmp_path / "all", "ann/a/1.csv ann/b/1.csv bob/a/1.csv bob/b/1.csv", names="a=rest,b=snap")
    assert (labels(recordings), people(recordings)) == ("rest snap rest snap", "ann:2 bob:2")
    assert labels(read_recordings([tmp_path / "all/ann/a", tmp_path / "all/ann/b/1.csv"])) == "a b"
    assert labels(read_recordings([tmp_path], label="")) == "- - - -"


@pytest.mark.parametrize(("paths", "warned"), [("ann/a.csv bob/a.csv", True), ("up/a.csv hello/a.csv", False)])
def test_folders_that_could_be_people_are_warned_of(tmp_path, caplog, paths, warned):
    read_tree(tmp_path, paths, keep_repeats=True)
    warnings = " ".join(record.getMessage() for record in caplog.records if record.levelname == "WARNING")
    assert ("taken for gestures: ann, bob" in warnings and "people" in warnings) if warned else not warnings


def test_folders_are_no_labels_if_other_files_hold_their_own(tmp_path):
    fill(tmp_path, {"ann/a.csv": text(EMG, LABELS, header=[*CHANNELS, "label"]), "bob/a.csv": SHORT})
    assert labels(read_recordings([tmp_path])) == "rest -"


def test_our_own_recordings_take_labels_from_paths_too(tmp_path):
    for name in ("up", "down"):
        (tmp_path / name).mkdir()
        write_recording(Recording(EMG), tmp_path / name / "a.csv")
    assert labels(read_recordings([tmp_path])) == "down up"
    assert labels(read_recordings([tmp_path], label_pattern="{label}.csv")) == "a a"


@pytest.mark.parametrize(
    ("pattern", "path", "label"),
    [
        ("*M{label}T*", "sub1/M12T3.csv", "12"),
        ("*M{label}T*", "sub1/EMG_M2T3_MT.csv", "2"),
        ("*M{label}T*", "M4T1/emg.csv", "4"),
        ("m{label}t?", "M4T1.csv", "4"),
        ("*_{label}.csv", "ann_1_snap.csv", "snap"),
        ("{label}_*", "snap_1_ann.csv", "snap"),
        ("ann_{label}", "ann_wave_in.csv.gz", "wave_in"),
        ("*{label}.csv", "take12.csv", "12"),
        ("{label}/*", "all/thumb up/1.csv", "thumb up"),
        ("*/{label}/*/*.csv", "all/up/ann/1.csv", "up"),
        ("{label}\\*", "all/up/1.csv", "up"),
        ("({label}) [*", "(up) [1].csv", "up"),
        ("x{label}", "a/b.csv", None),
    ],
)
def test_patterns(pattern, path, label):
    assert match_pattern(pattern, path.split("/"), reach=2) == label


def test_a_pattern_outranks_other_labels_and_names_what_it_misses(tmp_path, caplog):
    paths = "sub1/M1T1.csv sub1/M02T1_fist.csv sub2/M1T1.csv sub2/other.csv"
    assert labels(read_tree(tmp_path, paths, label_pattern="*M{label}T*", names="1=rest")) == "rest 2 rest -"
    assert "other.csv" in caplog.text
    for overrides, cause in (
        ({"label_pattern": "G{label}"}, "does not fit .*M1T1.csv"),
        ({"label_pattern": "*.csv"}, "not a label pattern"),
        ({"label_pattern": "{label}", "label": "a"}, "together"),
    ):
        with pytest.raises(InputError, match=cause):
            read_recording(tmp_path, **overrides)


@pytest.mark.parametrize(
    ("paths", "pattern"), [("M1T1.csv M1T2.csv M2T1.csv", "M{label}T*"), ("a_1.csv a_2.csv", "a_{label}")]
)
def test_training_without_labels_suggests_a_pattern_that_fits(tmp_path, paths, pattern):
    assert "-" not in labels(read_tree(tmp_path, paths, label_pattern=pattern))
    result = CliRunner().invoke(cli, ["train", str(tmp_path), "-o", str(tmp_path / "me.model")])
    assert f"--label-pattern '{pattern}'" in str(result.exception)
