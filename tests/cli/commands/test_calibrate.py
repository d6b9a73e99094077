import json
import os
import re
import select
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from rich.console import Console

from myolive import load_model
from myolive.acquisition.simulated.forearm import Arm
from myolive.calibration.plan import MYO_POSES, Plan
from myolive.calibration.saving import Keeper
from myolive.cli import cli
from myolive.cli.terminal import calibration as terminal
from myolive.cli.terminal.calibration_view import draw
from myolive.storage.profiles.profile import create_profile, list_profiles, open_profile
from myolive.storage.writing import write_recording
from tests.calibration.wearer import SMALL, Wearer, calibrated, holding, wait_for

FAST = ("--headless", "--source", "sim", "--speed", "max")


def myolive(*arguments):
    result = CliRunner().invoke(cli, [str(argument) for argument in arguments])
    return result.output + (str(result.exception) if result.exit_code else "")


def test_a_calibration_with_no_terminal_gives_a_profile_that_runs(tmp_path):
    output = myolive("calibrate", "[red]a/b", *FAST, "--gestures", "Fist, [b]wave", "--repetitions", 2)
    assert "held-out repetitions" in output and "[b]wave" in output
    assert re.search(r"LDA \+ Unbiased features +4 of 4 clean", output)
    assert output.endswith(" --source sim\n") and "run --model" in output
    script = [("rest", 1), ("[b]wave", 2), ("rest", 2), ("fist", 2), ("rest", 1)]
    write_recording(Arm().perform(script), file := tmp_path / "later.csv")
    command = ["run", "--model", "[red]a/b", "--source", f"replay:{file}", "--headless", "--speed", "max"]
    lines = subprocess.run([sys.executable, "-m", "myolive", *command], capture_output=True, check=True).stdout
    assert [e["gesture"] for e in map(json.loads, lines.splitlines()) if e["type"] == "start"] == ["[b]wave", "fist"]


def test_resync_and_touch_up_take_the_last_used_profile():
    profile = calibrated("anna")
    assert "where the band sits" in myolive("calibrate", *FAST, "--resync")
    assert "learned today's" in myolive("calibrate", *FAST, "--touchup")
    assert [session.kind for session in profile.index.sessions] == ["full", "touchup"]


def test_a_new_user_can_begin_from_the_starter_model():
    assert "Saved" in myolive("calibrate", "new", *FAST, "--starter", "--gestures", "flexion,extension")
    assert len(open_profile("new").gestures) > 2


def test_a_profile_begun_from_classic_can_be_rebuilt_and_one_of_that_name_wins():
    assert "Saved" in myolive("calibrate", "new", *FAST, "--from", "classic", "--resync")
    profile = open_profile("new")
    assert set(profile.gestures) == set(MYO_POSES) and "double tap" in profile.brief
    profile.path(profile.index.model).unlink()
    assert "Retrained" in myolive("profiles", "retrain", "new")
    assert set(load_model("new").gestures) == set(MYO_POSES)
    calibrated("classic")
    assert set(load_model("classic").gestures) == set(SMALL.gestures)


def test_the_terminal_asks_once_for_a_real_arm_and_mirrors_the_starter_for_a_left_one(monkeypatch, tmp_path):
    bases = []
    monkeypatch.setattr(terminal, "is_attended", lambda: True)
    monkeypatch.setattr(terminal, "conduct", lambda _, keeper, *__, **___: bases.append(keeper().groundwork.base))
    command = ["calibrate", "new", "--headless", "--from", "classic", "--source", f"dongle:{tmp_path / 'nothing'}"]
    asked = ["Which arm" in CliRunner().invoke(cli, command, input="Left\n").output for _ in range(2)]
    assert asked == [True, False] and [base.placement.mirrored for base in bases] == [True, True]


def test_an_unfinished_calibration_is_resumed():
    Wearer(keeper=Keeper(profile := create_profile("me"), SMALL)).run(holding("extension"))
    kept = profile.index.files()
    assert "Resuming" in myolive("calibrate", "me", *FAST)
    assert profile.has_model and kept < profile.index.files()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--resync"], "no calibrated profile to adjust"),
        (["ana", "--resync"], "no calibrated profile named 'ana'"),
        (["--resync", "--touchup"], "not both"),
        (["--touchup", "--repetitions", "3"], "full calibration only"),
        (["--gestures", ","], "0 gestures"),
        (["--repetitions", "0"], "0 repetitions"),
        (["--classifier", "magic"], "no classifier named"),
        (["--brief", "snap"], "not among the gestures"),
        (["--brief", "fist", "--held", "Fist"], "both brief and held"),
        (["--from", "nowhere"], "no model file or profile"),
        (["default"], "starter model"),
    ],
)
def test_a_mistake_is_refused_before_anything_is_made(arguments, cause):
    assert cause in myolive("calibrate", *FAST, *arguments)
    assert not list_profiles()


def test_a_source_that_ends_leaves_the_working_model(tmp_path):
    profile = calibrated("me")
    model = profile.index.model
    write_recording(Arm().perform([("rest", 12)]), file := tmp_path / "short.csv")
    assert "source ended" in myolive("calibrate", "me", "--headless", "--source", f"replay:{file}", "--speed", "max")
    assert profile.index.model == model


def test_every_screen_fits_a_small_terminal_and_shows_names_as_text():
    wearer, screens = Wearer(Plan(("[/b]", "fist"), 2)), {}

    def look(snapshot):
        screens[snapshot.stage, snapshot.phase, snapshot.gesture] = snapshot

    wearer.run(look)
    wearer.act("tryout", until=look)
    console = Console(width=80)
    for snapshot in screens.values():
        with console.capture() as screen:
            console.print(draw(snapshot, "[/i]"))
        assert "[/i]" in screen.get() and snapshot.title in screen.get() and screen.get().count("\n") <= 24


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_keys_drive_it_in_a_terminal_which_is_left_as_it_was():
    import termios

    ours, theirs = os.openpty()
    before, seen = termios.tcgetattr(theirs), bytearray()

    def answer(text, keys):
        def shown():
            while select.select([ours], [], [], 0)[0]:
                seen.extend(os.read(ours, 65536))
            return text.encode() in seen

        wait_for(shown)
        seen.clear()
        os.write(ours, keys.encode())

    command = [sys.executable, "-m", "myolive", "calibrate", *FAST, "--repetitions", "2"]
    process = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=os.environ | {"TERM": "xterm"})
    try:
        answer("Profile name", "kim\n")
        answer("Gestures", "rest\n")
        answer("always recorded", "fist, open\n")
        answer("Which are brief", "fits\n")
        answer("not one of the gestures", "\n")
        answer("LDA + Gaussian smoothing", "g")
        answer("kNN + Gaussian smoothing", "t")
        answer("of 4 recognised", "\n")
        answer("Saved", "")
        assert process.wait(60) == 0 and termios.tcgetattr(theirs) == before
    finally:
        process.kill()
        os.close(ours)
        os.close(theirs)
    assert set(open_profile("kim").gestures) == {"fist", "open"} and open_profile("kim").index.smoothing


def test_the_manuals_profile_commands_run(tmp_path, monkeypatch):
    page = (Path(__file__).parents[3] / "docs/how-to/calibration.md").read_text(encoding="utf-8")
    calibrated("anna")
    monkeypatch.chdir(tmp_path)
    for line in page.splitlines():
        if line.startswith("myolive profiles"):
            assert CliRunner().invoke(cli, shlex.split(line, comments=True)[1:]).exit_code == 0, line
    assert [(profile.name, profile.classifier) for profile in list_profiles()] == [("anna", "knn")]


def test_the_profiles_commands(tmp_path):
    assert "no profiles yet" in myolive("profiles")
    calibrated("me")
    myolive("profiles", "rename", "me", "[/b]")
    assert "[/b]" in myolive("profiles")
    myolive("profiles", "export", "[/b]", file := tmp_path / "me.myoprofile")
    assert "exists already" in myolive("profiles", "export", "[/b]", file)
    assert "needs --yes" in myolive("profiles", "delete", "[/b]")
    myolive("profiles", "delete", "[/b]", "--yes")
    myolive("profiles", "import", file, "--name", "back")
    assert [(p["name"], p["classifier"]) for p in json.loads(myolive("profiles", "list", "--json"))] == [
        ("back", "lda")
    ]
