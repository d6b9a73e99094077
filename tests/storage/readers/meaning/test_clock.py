from datetime import datetime, timedelta

import numpy as np
import pytest

from myolive.errors import InputError
from tests.storage.recording_files import CHANNELS, envelope, noted, read, signed, text

FRAMES = 3000
EMG = signed(FRAMES)
STEADY = np.arange(FRAMES) / 200


def in_bursts(times):
    """Two frames a packet, held until the radio's next turn."""
    turns = np.cumsum(np.random.default_rng(0).choice([0.015, 0.03, 0.06], 5000, p=[0.8, 0.15, 0.05]))
    return turns[np.searchsorted(turns, np.repeat(times[1::2], 2))]


def timed(folder, stamps, emg=EMG, heading="time", **overrides):
    return read(folder, text(stamps, emg, header=[heading, *CHANNELS]), **overrides)


@pytest.mark.parametrize(
    "times", [STEADY, in_bursts(STEADY * 1.003), np.floor(STEADY + 0.4)], ids=["steady", "bursts", "seconds"]
)
@pytest.mark.parametrize("start", [0, 1_600_000_000])
@pytest.mark.parametrize(("unit", "size"), [("s", 1), ("ms", 1e3), ("us", 1e6), ("ns", 1e9)])
def test_units(tmp_path, times, start, unit, size):
    recording = timed(tmp_path, (start + times) * size)
    assert (recording.rate, recording.gaps) == (200, {})
    assert noted(recording, f"in {unit}.")


@pytest.mark.parametrize("form", ["%Y-%m-%dT%H:%M:%S.%fZ", "%H:%M:%S.%f", "%d/%m/%Y %I:%M:%S.%f %p", "%M:%S.%f"])
def test_times_of_day_across_midnight(tmp_path, form):
    start = datetime(2024, 1, 2, 23, 59, 55)
    recording = timed(tmp_path, [(start + timedelta(seconds=2 * at)).strftime(form) for at in STEADY])
    assert (recording.rate, recording.gaps) == (100, {})


@pytest.mark.parametrize("rate", [100, 500, 1000, 1925.9, 2048])
def test_other_rates(tmp_path, rate):
    recording = read(tmp_path, text((np.arange(FRAMES) / rate).round(5), EMG[:, :4] * 9))
    assert (recording.rate, recording.gaps) == (pytest.approx(rate, rel=1e-4), {})


def test_gaps_in_a_steady_clock(tmp_path):
    assert timed(tmp_path, STEADY + 0.005 * (STEADY >= 2) + 30 * (STEADY >= 9)).gaps == {400: 1, 1800: 6000}


def test_lost_frames_are_told_from_late_ones(tmp_path):
    times = in_bursts(STEADY + 0.3 * (STEADY >= 4))
    times[2000:2100] = times[2100]  # half a second's stall, and everything then arrives
    ((at, lost),) = timed(tmp_path, times).gaps.items()
    assert at == 800
    assert lost == pytest.approx(60, abs=3)


def test_a_clock_that_restarts_and_a_garbled_stamp(tmp_path):
    times = STEADY % 10
    times[500] = 1e9
    assert {at: lost for at, lost in timed(tmp_path, times).gaps.items() if at > 502} == {2000: 0}
    assert sum(timed(tmp_path, times).gaps.values()) <= 1


def test_a_counter_that_skips(tmp_path):
    assert timed(tmp_path, np.arange(FRAMES) + 4 * (STEADY >= 5), heading="index").gaps == {1000: 4}


@pytest.mark.parametrize("stamps", [["1.54187E+15"] * FRAMES, np.arange(FRAMES)], ids=["rounded by Excel", "a count"])
def test_stamps_that_tell_nothing(tmp_path, stamps):
    recording = timed(tmp_path, stamps)
    assert (recording.rate, recording.gaps) == (200, {})
    assert noted(recording, "ignored")


def test_time_that_runs_backwards(tmp_path):
    with pytest.raises(InputError, match="backwards"):
        timed(tmp_path, STEADY[::-1])


def test_overrides_and_a_stated_rate(tmp_path):
    assert timed(tmp_path, STEADY, rate=250).rate == 250
    assert timed(tmp_path, STEADY * 20_000, time_unit="ms").rate == 10
    assert read(tmp_path, "# Sampling rate: 1.5 kHz\n" + text(EMG)).rate == 1500


@pytest.mark.parametrize(("emg", "rate"), [(EMG[:600], 200), (envelope(), 50)])
@pytest.mark.parametrize("stamped", [False, True])
def test_held_values_are_not_a_higher_rate(tmp_path, emg, rate, stamped):
    rows = np.repeat(emg, 5, axis=0)
    recording = timed(tmp_path, np.arange(len(rows)) * 200 // rate, rows) if stamped else read(tmp_path, text(rows))
    assert np.array_equal(recording.emg, emg)
    assert (recording.rate, recording.gaps) == (rate, {})
    assert len(read(tmp_path, text(rows), keep_repeats=True).emg) == len(rows)


def test_a_logger_that_polls_and_misses_frames_keeps_true_time(tmp_path):
    seen = np.flatnonzero(np.arange(600) % 5 < 3)
    latest = seen[np.searchsorted(seen, np.arange(3000) // 5, "right") - 1]
    recording = timed(tmp_path, np.arange(3000), EMG[latest])
    assert recording.rate == 200
    assert np.array_equal(recording.emg, EMG[latest[::5]][: seen[-1] + 1])
    assert noted(recording, "missed 40%")


def test_a_flat_stretch_is_not_a_held_value(tmp_path):
    emg = EMG * (STEADY > 9)[:, None]
    assert np.array_equal(timed(tmp_path, STEADY, emg).emg, emg)
