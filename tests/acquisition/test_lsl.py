import sys
import threading
import uuid

import numpy as np
import pytest

import myolive
from myolive.acquisition import lsl
from myolive.acquisition.simulated.forearm import Arm
from myolive.acquisition.source import Gap
from myolive.errors import DeviceError
from tests.emulators.fixtures import numbered, numbers
from tests.lsl_config import load_pylsl
from tests.support import until

pytest_plugins = ["tests.emulators.fixtures"]
pylsl = load_pylsl()


@pytest.fixture
def name(monkeypatch):
    monkeypatch.setattr(lsl, "_OPEN_SECONDS", 30)
    return f'Ann\'s "amp": {uuid.uuid4().hex}'


def outlet(name, channels=8, rate=200, kind="float32"):
    return pylsl.StreamOutlet(pylsl.StreamInfo(name, "EMG", channels, rate, kind, source_id=uuid.uuid4().hex))


def send(amplifier, frames, stamps):
    until(amplifier.have_consumers)
    for frame, stamp in zip(frames.tolist(), stamps, strict=True):
        amplifier.push_sample(frame, 1000 + stamp)


def test_another_amplifier_passes_frame_for_frame(hardware, name):
    amplifier, frames = outlet(name, 12, 2000, "double64"), np.random.default_rng(0).normal(0, 1e-4, (3000, 12))
    watch = hardware.watch(f"lsl:{name}")
    send(amplifier, frames, np.arange(3000) / 2000)
    watch.receive(3000)
    assert (watch.engine.status.format.channels, watch.engine.status.format.rate) == (12, 2000)
    assert np.array_equal(watch.frames, frames)
    assert not watch.of(Gap)
    assert name in until(lambda: lsl.find_streams(0.2))


def test_a_real_recording_gives_the_events_of_replay(hardware, name, data):
    folder = sorted((data / "wrist").iterdir())[0]
    recordings = [myolive.read_recording(folder / f"{gesture}.txt") for gesture in (1, 2)]
    model, emg, amplifier = myolive.train(recordings), recordings[1].emg, outlet(name, kind="int8")
    watch = hardware.watch(f"lsl:{name}", myolive.Recognizer(model))
    for at in range(0, len(emg), 2000):
        send(amplifier, emg[at : at + 2000], np.arange(len(emg))[at : at + 2000] / 200)
        watch.receive(min(at + 2000, len(emg)))
    watch.engine.stop()
    replay = hardware.watch(f"replay:{folder / '2.txt'}", myolive.Recognizer(model), speed=np.inf)
    replay.engine.wait()
    assert np.array_equal(watch.frames, emg)
    assert [(e.type, e.gesture, e.sample) for e in watch.gestures] == [
        (e.type, e.gesture, e.sample) for e in replay.gestures
    ]
    assert watch.gestures


def test_skipped_stamps_and_nan_become_gaps(hardware, name):
    amplifier, frames = outlet(name), numbered(800).astype(float)
    frames[500:503, 4] = np.nan
    kept = np.r_[0:300, 301:600, 700:800]
    watch = hardware.watch(f"lsl:{name}")
    send(amplifier, frames[kept], kept / 200)
    watch.receive(len(kept) - 3)
    assert watch.of(Gap) == [Gap(1), Gap(3), Gap(100)]
    assert [numbers(stretch)[0] for stretch in watch.stretches] == [0, 301, 503, 700]


def test_loose_stamps_are_no_loss_but_a_jump_among_them_is(hardware, name):
    amplifier, kept = outlet(name), np.r_[0:600, 660:1000]
    stamps = kept / 200 + np.repeat(np.random.default_rng(0).uniform(0, 0.02, len(kept) // 4), 4)
    stamps[-4:] = kept[-4:] / 200
    watch = hardware.watch(f"lsl:{name}")
    send(amplifier, numbered(1000)[kept], stamps)
    watch.receive(len(kept))
    assert sum(gap.lost for gap in watch.of(Gap)) == pytest.approx(60, abs=4)
    assert numbers(watch.stretches[0]).tolist() == list(range(600))


def test_a_stream_that_ends_mid_gesture_is_waited_for(hardware, name, arm_model):
    emg, amplifier = Arm().perform([("rest", 1), ("fist", 2)]).emg, outlet(name)
    watch = hardware.watch(f"lsl:{name}", myolive.Recognizer(arm_model))
    send(amplifier, emg, np.arange(len(emg)) / 200)
    until(lambda: watch.gestures)
    del amplifier
    until(lambda: watch.engine.status.state == "reconnecting")
    assert watch.gestures[-1].reason == "interrupted"
    amplifier = outlet(name, channels=4)
    until(lambda: watch.said("came back with 4 channels"))
    amplifier = outlet(name)
    send(amplifier, emg, np.arange(len(emg)) / 200)
    until(lambda: len(watch.gestures) == 3)


def test_streams_that_cannot_be_used_are_explained(name, monkeypatch):
    streams = [outlet(name, 1, 0, "string"), outlet(f"{name} wide", channels=65), outlet(f"{name} idle")]
    monkeypatch.setattr(lsl, "RESOLVE_SECONDS", 0.5)
    monkeypatch.setattr(lsl, "_OPEN_SECONDS", 0.1)

    def refusal(stream):
        with pytest.raises(DeviceError) as raised:
            lsl.LslSource(stream).open(threading.Event())
        return str(raised.value)

    until(lambda: "carries text" in refusal(name))
    until(lambda: "has 65 channels" in refusal(f"{name} wide"))
    until(lambda: "sends nothing" in refusal(f"{name} idle"))
    until(lambda: repr(streams[2].get_info().name()) in refusal("typo"))


def test_a_channel_that_is_always_nan_is_explained(hardware, name, monkeypatch):
    monkeypatch.setattr(lsl, "_OPEN_SECONDS", 1)
    amplifier, watch = outlet(name, channels=2), hardware.watch(f"lsl:{name}")
    with pytest.raises(DeviceError, match="NaN or infinity in every frame"):
        until(lambda: amplifier.push_sample([1, np.nan]) or watch.engine.wait(0))


def test_missing_pylsl_gets_its_install_command(hardware, monkeypatch):
    monkeypatch.setitem(sys.modules, "pylsl", None)
    with pytest.raises(DeviceError, match="-m pip install pylsl"):
        hardware.watch("lsl:any").engine.wait()
