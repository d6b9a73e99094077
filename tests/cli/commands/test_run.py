import json
import os
import sys
import types
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import myolive
from myolive.cli import cli
from myolive.feed.settings import FeedSettings
from myolive.storage.writing import write_recording
from tests.feed.clients import WebClient
from tests.feed.rig import MARKUP, SCHEMA, Process, endless_fist, model, pairs, performance, run, whole
from tests.support import until


@pytest.fixture
def replay(tmp_path):
    def arguments(recording):
        write_recording(recording, tmp_path / "signal.csv")
        model().save(tmp_path / "me.model")
        return ["--source", f"replay:{tmp_path / 'signal.csv'}", "--model", str(tmp_path / "me.model")]

    return arguments


@pytest.fixture
def pipe():
    reader, writer = os.pipe()
    with os.fdopen(reader, "rb") as reading, os.fdopen(writer, "wb") as writing:
        yield reading, writing


def test_events_go_to_stdout_and_words_to_stderr_even_with_no_display(replay, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    arguments = replay(performance("fist", MARKUP)) + ["--headless"] * (sys.platform != "linux")
    with run(*arguments, "--speed", "max", "--include", "strength,probabilities", "--caution", "0.4") as process:
        assert process.finish() == 0
    assert pairs(process.events) == whole("fist", MARKUP)
    assert {event["type"] for event in process.events} == {"status", "start", "end", "strength", "probabilities"}
    for event in process.events:
        SCHEMA.validate(event)
    assert "carrying on" in process.err[0] or sys.platform != "linux"
    assert process.says("Using the model .*me.model")
    assert process.err[-2] == "Stopped after 10.0 s of simulated signal; 0.0% lost."
    assert process.err[-1].startswith("1 of 1 labelled gestures")


def test_a_model_without_gestures_prints_its_outputs(replay, tmp_path):
    effort = performance("fist", "fist")
    arguments = replay(effort)
    myolive.train([myolive.Recording(effort.emg)], proportional="effort").save(tmp_path / "me.model")
    with run("--headless", *arguments, "--speed", "max") as process:
        assert process.finish() == 0
    outputs = [event for event in process.events if event["type"] == "outputs"]
    SCHEMA.validate(outputs[0])
    assert outputs[10]["outputs"]["effort"] < outputs[35]["outputs"]["effort"]


def test_a_fast_replay_waits_for_a_reader_that_pauses(replay, pipe):
    signal = myolive.Recording(endless_fist().emg.repeat(15, axis=0))
    with run("--headless", *replay(signal), "--speed", "max", "--include", "probabilities", stdout=pipe[1]) as process:
        pipe[1].close()
        process.says("Receiving")
        samples = [event["sample"] for event in map(json.loads, pipe[0]) if event["type"] == "probabilities"]
        assert process.finish() == 0
    assert samples == list(range(40, len(signal.emg) + 1, 20))


def test_a_closed_pipe_ends_it_quietly_and_without_heavy_imports(replay, pipe):
    arguments = [*replay(performance("fist")), "--loop", "--speed", "max"]
    with Process(
        sys.executable, "-X", "importtime", "-m", "myolive", "run", "--headless", *arguments, stdout=pipe[1]
    ) as process:
        assert json.loads(pipe[0].readline())["state"] == "connecting"
        pipe[0].close()
        assert process.finish() == 0
    assert not [line for line in process.err if "Error" in line or "Traceback" in line]
    imported = {line.rpartition("|")[2].strip() for line in process.err}
    assert "numpy" in imported
    assert not imported & {"PyQt5", "PyQt6", "sklearn", "scipy", "matplotlib", "pandas", "websockets"}


def test_a_closed_pipe_that_also_took_the_words_is_no_failure(replay, pipe, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    pipe[0].close()
    with run("--headless", *replay(performance("fist")), "--loop", stdout=pipe[1], stderr=pipe[1]) as process:
        assert process.finish() == 0


def test_other_feeds_outlive_a_closed_pipe(replay, pipe):
    pipe[0].close()
    with run("--headless", *replay(performance("fist")), "--loop", "--speed", 5, "--ws", 0, stdout=pipe[1]) as process:
        process.says("the other feeds go on")
        with WebClient(process.says(r"ws://\S+")[0]) as client:
            until(lambda: client.all("end"))


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_an_error(replay):
    with Path("/dev/full").open("w") as full, run("--headless", *replay(endless_fist()), stdout=full) as process:
        assert process.finish() == 1
    assert "cannot be written (No space left" in process.err[-1]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_other_commands_name_a_full_disk_too(monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    with Path("/dev/full").open("w") as full, Process(sys.executable, "-m", "myolive", "profiles", stdout=full) as p:
        assert p.finish() == 1
    assert p.err == ["myolive: The disk is full; free some space, or send the output elsewhere."]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["--caution", "nan"], "not from 0 to 1"), (["--include", "eeg"], "choose from"), (["--rate", "1000"], "200 Hz")],
)
def test_a_mistake_gets_one_sentence(replay, arguments, cause):
    with run("--headless", *replay(performance("fist")), *arguments) as process:
        assert process.finish() != 0
    assert [line for line in process.err if cause in line] == process.err[-1:]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--lock=wink", "no 'wink' to unlock with; name one of fist"),
        ("--lock fist --lock-after 0", "positive number"),
        ("--lock fist --lock-after soon", "or 'never'"),
        ("--lock-after 2", "needs --lock"),
        ("--lock fist --recentre Fist", "both unlock and re-centre"),
        ("--x-toward hand", "wrist or elbow"),
        ("--source a/b=sim", "cannot name a band"),
        ("--source Band1=sim --source band1=sim", "Two bands"),
        ("--source left=sim --model lfet=default", "no band named 'lfet'; choose from band1, left"),
        ("--source sim " * 4, "from 1 to 4"),
        ("--source a=dongle:COM3 --source b=dongle:COM3", "one dongle cannot carry"),
    ],
)
def test_a_mistake_about_bands_or_locks_is_refused_before_anything_starts(replay, arguments, cause):
    given = ["run", "--headless", *replay(performance()), *arguments.split()]
    with pytest.raises((myolive.MyoliveError, click.UsageError), match=cause):
        cli.main(given, standalone_mode=False)


@pytest.mark.parametrize("flags", [[], ["--no-gate"]])
def test_the_gate_is_on_unless_switched_off(replay, monkeypatch, flags):
    runs = []
    monkeypatch.setattr("myolive.cli.terminal.headless.run_headless", lambda bands, *_: runs.append(bands[""]))
    cli.main(["run", "--headless", *replay(performance()), *flags], standalone_mode=False)
    assert runs[0].recognizer.gate == (not flags)


def test_the_help_leaves_out_the_flags_for_files():
    assert "--emg-columns" not in CliRunner().invoke(cli, "run --help").output


def test_the_window_is_given_the_choices(monkeypatch):
    calls = []
    monkeypatch.setattr("myolive.ui.preflight.check_window", lambda: None)
    app = types.SimpleNamespace(open_app=lambda source, **options: calls.append((source, options)))
    monkeypatch.setitem(sys.modules, "myolive.cli.app", app)
    arguments = "run --source sim --myo-connect --lsl --osc myo-osc --osc host:1 --caution 1 --no-gate"
    assert CliRunner(env={"MYOLIVE_TOKEN": "secret"}).invoke(cli, arguments).exit_code == 0
    [(source, options)] = calls
    assert (source, options["caution"], options["models"], options["gate"]) == ({"": "sim"}, 1, {}, False)
    assert options["feeds"] == FeedSettings(
        myo_connect="10138", lsl="myolive", osc=("myo-osc", "host:1"), token="secret"
    )


@pytest.mark.parametrize(
    ("flags", "starter"),
    [
        ("--lock", "classic starter"),
        ("--actions media", "classic starter"),
        ("--midi", "classic starter"),
        ("--lock fist", "starter"),
        ("--keys slides", "starter"),
        ("--model default --actions media", "starter"),
    ],
)
def test_with_no_profile_the_starter_suits_the_preset_or_the_lock(flags, starter, monkeypatch, caplog):
    monkeypatch.setattr("myolive.cli.terminal.headless.run_headless", lambda bands, *_: bands.close())
    with caplog.at_level("INFO", "myolive.run"):
        assert CliRunner().invoke(cli, ["run", "--headless", *flags.split()]).exit_code == 0
    assert f"Using the {starter} model" in caplog.text
