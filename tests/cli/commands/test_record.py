import os
import signal
import subprocess
import sys

import numpy as np
import pytest

from myolive import read_recording
from tests.feed.rig import Process
from tests.storage.recording_files import EMG, text
from tests.support import until

RECORD = [sys.executable, "-B", "-m", "myolive", "record"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def record(folder, *arguments, **options):
    return subprocess.run([*RECORD, *arguments], cwd=folder, capture_output=True, text=True, timeout=120, **options)


def test_a_replay_is_recorded_frame_for_frame_and_no_file_is_lost(tmp_path):
    (tmp_path / "in.csv").write_text(text(EMG))
    replay = ["--source", "replay:in.csv", "--speed", "max"]
    done = record(tmp_path, "out.csv", *replay, "--label", "fist", "--duration", "2")
    assert (done.returncode, done.stdout) == (0, "")
    assert "Saved 2.0 s (400 frames) to out.csv" in done.stderr
    assert "--force" in record(tmp_path, "-o", "out.csv", *replay).stderr
    assert "being replayed" in record(tmp_path, "in.csv", "--force", *replay).stderr
    back = read_recording(tmp_path / "out.csv")
    assert np.array_equal(back.emg, EMG[:400])
    assert set(back.labels) == {"fist"}


@posix
@pytest.mark.parametrize("name", ["SIGKILL", "SIGTERM"])
def test_the_file_opens_however_the_program_ends(tmp_path, name):
    def lines_written():
        return sum(file.read_bytes().count(b"\n") for file in tmp_path.glob("myo-*.csv"))

    with subprocess.Popen([*RECORD, "--source", "sim"], cwd=tmp_path, stderr=subprocess.DEVNULL) as process:
        try:
            until(lambda: lines_written() > 60)
            rows = lines_written()
            process.send_signal(getattr(signal, name))
            assert process.wait(60) == (0 if name == "SIGTERM" else -9)
        finally:
            process.kill()
    back = read_recording(next(tmp_path.iterdir()))
    assert len(back.emg) >= rows - 1
    assert back.simulated
    assert "orientation" in back.extras


@posix
def test_a_disk_that_takes_no_more_keeps_every_whole_row(tmp_path):
    import resource

    (tmp_path / "in.csv").write_text(text(EMG))
    arguments = ["out.csv", "--source", "replay:in.csv", "--speed", "10", "--loop"]
    done = record(tmp_path, *arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)))
    assert done.returncode == 1
    assert done.stderr.splitlines()[-1].startswith("myolive: Cannot write out.csv")
    rows = (tmp_path / "out.csv").read_text().count("\n") - 1
    assert rows > 300
    assert np.array_equal(read_recording(tmp_path / "out.csv").emg[:rows], EMG[:rows])


@posix
def test_keys_label_and_mark_every_band(tmp_path):
    ours, theirs = os.openpty()
    arguments = ["take.csv", "--source", "sim", "--source", "sim", "--labels", "point, =grip"]
    with Process(*RECORD, *arguments, cwd=tmp_path, stdin=theirs) as process:
        process.says("Keys: 1 point, 2 =grip, 0 rest")
        for key, said in (("2", "s: =grip"), (" ", "marker 1"), ("0", "s: rest")):
            os.write(ours, key.encode())
            process.says(said)
            for file in tmp_path.iterdir():  # two more pieces, so that the second began after the key
                for _ in range(2):
                    size = file.stat().st_size
                    until(lambda file=file, size=size: file.stat().st_size > size)
        os.write(ours, b"q")
        assert process.finish() == 0
    for end in (ours, theirs):
        os.close(end)
    for band in ("band1", "band2"):
        back = read_recording(tmp_path / f"take-{band}.csv")
        assert [span.label for span in back.spans()][-2:] == ["=grip", "rest"]
        assert back.labels[back.extras["marker"] == 1].tolist() == ["=grip"]
