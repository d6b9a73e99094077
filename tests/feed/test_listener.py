import asyncio
import math
import signal
import sys
import threading

import pytest

import myolive
from myolive.acquisition.source import Imu
from myolive.engine.live.bands import Bands
from myolive.feed.listener import Listener
from myolive.storage.writing import write_recording
from tests.feed.rig import EXAMPLES, MARKUP, SCHEMA, Process, endless_fist, model, pairs, performance, whole
from tests.support import PATIENCE, until


@pytest.fixture(autouse=True)
def keep_sigterm():
    handler = signal.getsignal(signal.SIGTERM)
    yield
    signal.signal(signal.SIGTERM, handler)


@pytest.fixture
def replay(tmp_path):
    """Ends in the middle of its last gesture."""
    write_recording(performance("fist", MARKUP, hold_last=True), tmp_path / "two.csv")
    return f"replay:{tmp_path / 'two.csv'}"


def test_iterating(replay):
    events = list(myolive.listen(replay, model(), speed=math.inf, include=["strength", "emg"]))
    assert pairs(events) == whole("fist", MARKUP)
    assert sum(len(event.frames) for event in events if event.type == "emg") == 1600
    assert (events[-2].reason, events[-1].state, events[-1].gesture) == ("stopped", "stopped", None)
    for event in events:
        SCHEMA.validate(event)
    assert set(myolive.Event.__annotations__) == set(SCHEMA.schema["properties"]) - {"active", "bands", "include"}


def test_iterating_asynchronously(replay):
    async def collect():
        async with myolive.listen(replay, myolive.Recognizer(model()), speed=math.inf) as events:
            return [event async for event in events]

    assert pairs(asyncio.run(collect())) == whole("fist", MARKUP)


def test_a_callback_gets_every_event_even_if_it_fails(replay, caplog):
    events = []

    def callback(event):
        events.append(event)
        if event.type == "start":
            raise ValueError("my bug")

    with myolive.listen(replay, model(), callback=callback, speed=math.inf) as listener:
        assert listener.wait(PATIENCE)
        with pytest.raises(myolive.MyoliveError, match="go to the callback"):
            next(listener)
    assert pairs(events) == whole("fist", MARKUP)
    assert "my bug" in caplog.text


def test_a_source_that_fails_raises_after_its_status(tmp_path):
    write_recording(myolive.Recording(performance("fist").emg[:, :4]), tmp_path / "four.csv")
    states = []
    with pytest.raises(myolive.MyoliveError, match="channels"):
        for event in myolive.listen(f"replay:{tmp_path / 'four.csv'}", model()):
            states.append(event.state)
    assert states == ["connecting", "failed"]


def test_leaving_the_loop_stops_the_source():
    before = set(threading.enumerate())
    for event in myolive.listen("sim", model()):
        if event.state == "streaming":
            break
    until(lambda: set(threading.enumerate()) <= before)


def test_a_cancelled_loop_gets_its_end_and_a_timed_out_wait_loses_nothing(rig):
    listener, events = Listener(Bands({"": rig.engine}), (), None), []

    async def follow():
        async for event in listener:
            events.append(event)

    async def main():
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(anext(listener), 0.01)
        task = asyncio.create_task(follow())
        rig.start()
        rig.hold("fist")
        await asyncio.to_thread(until, lambda: pairs(events))
        task.cancel()
        with pytest.raises(asyncio.CancelledError):
            await task

    asyncio.run(main())
    assert (events[0].seq, pairs(events)) == (1, whole("fist"))


def test_a_reader_that_falls_behind_a_live_source_gets_its_end_and_an_error(rig):
    listener, events = Listener(Bands({"": rig.engine}), ["imu"], None), []
    rig.start()
    rig.hold("fist")
    for _ in range(50):
        for _ in range(100):
            rig.band.sink.notify(Imu((1, 0, 0, 0), (0, 0, 1), (0, 0, 0)))
        rig.write(rig.arm.frames(20))
    with pytest.raises(myolive.MyoliveError, match="faster than they were taken"):
        events.extend(listener)
    assert (pairs(events), events[-1].reason) == (whole("fist"), "dropped")


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize(("form", "name"), [("example", "SIGINT"), ("example", "SIGTERM"), ("callback", "SIGTERM")])
def test_a_signal_ends_the_gesture(tmp_path, form, name):
    write_recording(endless_fist(), tmp_path / "held.csv")
    model().save(tmp_path / "me.model")
    script = (
        "import myolive, sys, time;"
        "myolive.listen(*sys.argv[1:], callback=lambda e: e.gesture and print(f'fist {e.type}ed', flush=True));"
        "time.sleep(100)"
    )
    program = [EXAMPLES / "listener.py"] if form == "example" else ["-c", script]
    with Process(sys.executable, *program, f"replay:{tmp_path / 'held.csv'}", tmp_path / "me.model") as process:
        until(lambda: process.out)
        process.send_signal(getattr(signal, name))
        process.finish()
    assert [line[:10] for line in process.out] == ["fist start", "fist ended"]
    assert "Traceback" not in "".join(process.err)
