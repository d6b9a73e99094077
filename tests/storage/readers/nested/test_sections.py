"""Takes one below the other."""

import numpy as np
import pytest

from tests.storage.recording_files import CHANNELS, EMG, LABELS, read, text

FIRST, SECOND = EMG[:300], EMG[300:]


@pytest.mark.parametrize(
    ("title", "header", "names"),
    [
        ("{}\n", None, ("fist", "open")),
        ("{},,,,,,,\n", CHANNELS, ("fist", "open")),
        ("\n# {}\n# by hand\n", None, ("fist", "open")),
        ("Gesture: {}\n", CHANNELS, ("hello", "thanks")),
        ("=== label={} ===\n", None, ("hello", "thanks")),
    ],
)
def test_titles_name_the_takes_below_them(tmp_path, caplog, title, header, names):
    parts = (title.format(name) + text(emg, header=header) for name, emg in zip(names, (FIRST, SECOND), strict=True))
    recording = read(tmp_path, "".join(parts))
    assert np.array_equal(recording.emg, EMG) and recording.gaps == {300: 0}
    assert recording.spans() == [(names[0], 0, 300), (names[1], 300, 600)]
    assert "garbled" not in caplog.text


def test_other_comments_make_no_takes(tmp_path):
    recording = read(tmp_path, f"# my fist\n{text(FIRST)}# battery low\n{text(SECOND)}")
    assert not recording.gaps and not recording.labels.any()


def test_a_column_of_people_is_no_label_and_is_pointed_out(tmp_path, caplog):
    people = np.repeat(["ann", "Ann ", "bob"], [100, 200, 300])
    recording = read(tmp_path, text(people, EMG, header=["Subject", *CHANNELS]))
    assert recording.gaps == {300: 0} and not recording.labels.any()
    assert "several people" in caplog.text


@pytest.mark.parametrize(
    ("trials", "timed", "gaps"),
    [([1, 2, 3], False, {200: 0, 400: 0}), ([0, 1, 0], False, {}), ([1, 2, 3], True, {})],
)
def test_a_new_trial_is_a_gap_unless_the_recording_ran_on(tmp_path, trials, timed, gaps):
    columns = np.repeat(trials, 200), EMG, LABELS, np.arange(600) * 5 * timed
    assert read(tmp_path, text(*columns, header=["trial", *CHANNELS, "label", "time" if timed else "x"])).gaps == gaps
