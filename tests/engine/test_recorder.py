import threading

import numpy as np
import pytest

from myolive import Recording, read_recording
from myolive.acquisition.replay import ReplaySource
from myolive.acquisition.source import Gap, Imu, Link, Source, StreamFormat
from myolive.engine import recorder as recorder_module
from myolive.engine.live.core import Engine
from myolive.engine.recorder import Recorder, Recorders
from myolive.errors import InputError
from myolive.storage.writing import RecordingWriter
from tests.storage.recording_files import EMG, FRAMES
from tests.support import until


class Scripted(Source):
    def __init__(self, *items, rate=200):
        self.items, self.rate = items, rate

    def open(self, stop):
        return StreamFormat("script", rate=self.rate)

    def stream(self, sink, stop):
        for item in self.items:
            (sink.write if isinstance(item, np.ndarray) else sink.notify)(item)


def play(engine, source):
    engine.start(source)
    assert engine.wait(30)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "live.csv"


@pytest.fixture
def engine():
    with Engine() as engine:
        yield engine


@pytest.mark.parametrize("pending", [1, 20_000])
def test_frames_gaps_and_every_imu_reading(engine, path, monkeypatch, pending):
    monkeypatch.setattr(recorder_module, "_MOST_PENDING_FRAMES", pending)
    readings = [Imu((1, 0, 0, 0), (0, 0, at / 4), (at, 0, 0)) for at in range(3)]
    script = [EMG[:10], *readings, EMG[10:12], Gap(6), EMG[12:20], Link("reconnecting"), Link("streaming"), EMG[20:]]
    with Recorder(engine, path, "=fist") as recorder:
        play(engine, Scripted(*script))
    back = read_recording(path)
    assert (recorder.error, recorder.frames, recorder.seconds) == (None, FRAMES, 3)
    assert np.array_equal(back.emg, EMG)
    assert (back.gaps, set(back.labels)) == ({12: 6, 20: 0}, {"=fist"})
    assert back.extras["gyroscope"][10:13, 0].tolist() == [0, 1, 2]
    assert np.isfinite(back.extras["acceleration"]).all(axis=1).sum() == 3


def test_frames_reach_the_file_without_a_close_and_the_label_can_change(engine, path):
    with Recorder(engine, path, "rest") as recorder:
        play(engine, Scripted(EMG[:100]))
        until(lambda: recorder.frames == 100)
        assert len(read_recording(path).emg) == 100
        recorder.label = "fist"
        play(engine, Scripted(EMG[100:]))
    back = read_recording(path)
    assert ([tuple(span) for span in back.spans()], back.gaps) == ([("rest", 0, 100), ("fist", 100, FRAMES)], {100: 0})


def test_markers_are_numbered_on_the_next_frames(engine, path):
    with Recorders(engine, path) as recorders:
        play(engine, Scripted(EMG[:100]))
        until(lambda: recorders.seconds == 0.5)
        assert (recorders.mark(), recorders.mark()) == (1, 2)
        play(engine, Scripted(EMG[100:]))
    markers = read_recording(path).extras["marker"]
    assert (markers[100:102].tolist(), np.isfinite(markers).sum()) == ([1, 2], 2)


def test_a_duration_is_exact(engine, path):
    with Recorder(engine, path, seconds=7.25) as recorder:
        engine.start(ReplaySource(Recording(EMG, rate=100, simulated=True), float("inf"), loop=True))
        until(lambda: recorder.finished)
    back = read_recording(path)
    assert (len(back.emg), back.rate, back.simulated, recorder.error) == (725, 100, True, None)


def test_another_kind_of_signal_ends_it_with_a_reason(engine, path):
    with Recorder(engine, path) as recorder:
        play(engine, Scripted(EMG))
        play(engine, Scripted(EMG, rate=50))
    assert "kind of signal changed" in str(recorder.error)
    assert np.array_equal(read_recording(path).emg, EMG)


def test_a_stalled_disk_holds_up_nobody_and_is_reported(engine, path, monkeypatch):
    stalled, released = threading.Event(), threading.Event()
    append = RecordingWriter.append
    monkeypatch.setattr(recorder_module, "_QUEUED_MESSAGES", 8)
    monkeypatch.setattr(RecordingWriter, "append", lambda *given: (stalled.set(), released.wait(30), append(*given)))
    with Recorder(engine, path) as recorder:
        play(engine, Scripted(EMG[:10]))
        assert stalled.wait(30)
        play(engine, Scripted(*[EMG[:1], Gap(1)] * 20))
        released.set()
    assert "fell too far behind" in str(recorder.error)
    assert np.array_equal(read_recording(path).emg[:10], EMG[:10])


def test_no_frames_leave_no_file_and_a_bad_place_fails_at_once(engine, path):
    Recorder(engine, path).close()
    assert not path.exists()
    with pytest.raises(InputError, match="Cannot write"):
        Recorder(engine, path / "below.csv")
