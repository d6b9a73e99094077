"""The Godot script and the C# client, each inside a small program that prints what it hears."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from myolive.acquisition.source import Imu
from tests.feed.rig import EXAMPLES, MARKUP, Process, run, whole
from tests.support import require, until

HERE = Path(__file__).parent


class Game(Process):
    def heard(self, *types):
        return [row for row in (json.loads(line) for line in list(self.out) if line[:2] == '["') if row[0] in types]

    def pairs(self):
        return [(type, gesture) for type, gesture, _ in self.heard("start", "end")]


@pytest.fixture(params=["godot", "c#"])
def game(request, tmp_path):
    if request.param == "c#":
        require(shutil.which("mcs") and shutil.which("mono"), "Mono")
        sources = EXAMPLES / "MyoliveClient.cs", HERE / "Game.cs"
        subprocess.run(["mcs", "-warnaserror", f"-out:{tmp_path / 'game.exe'}", *sources], check=True)
        return lambda url: Game("mono", tmp_path / "game.exe", url)
    require(shutil.which("godot3-server") and shutil.which("stdbuf"), "Debian's godot3-server")
    settings = {"MYOLIVE_SCRIPT": str(EXAMPLES / "myolive.gd"), "HOME": str(tmp_path), "LC_ALL": "C.UTF-8"}
    command = "stdbuf", "-oL", "godot3-server", "-s", HERE / "game.gd"
    return lambda url: Game(*command, cwd=tmp_path, env=os.environ | settings | {"MYOLIVE_URL": url})


def test_a_replay_reaches_the_game(game, replay):
    with (
        run(*replay.arguments, "--ws", 0, "--wait-for", 1, "--speed", 8) as process,
        game(process.says(r"WebSocket at (\S+)")[1]) as playing,
    ):
        assert process.finish() == 0, process.err
        until(lambda: playing.pairs() == whole(*replay.gestures))


def test_the_game_gets_names_and_angles_buzzes_and_outlives_the_feed(game, rig):
    feeds = rig.feeds(ws="0")
    url = feeds.transports[0].url
    with game(url) as playing:
        until(lambda: feeds.clients)
        rig.start()
        until(lambda: rig.band.imu_wanted)
        rig.band.sink.notify(Imu((0.5**0.5, 0.5**0.5, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 0.0)))
        rig.hold(MARKUP)
        until(lambda: rig.band.buzzes == [2])
        assert until(lambda: playing.heard("roll")) == [["roll", "", 90]]
        assert playing.heard("start")[0][2] == pytest.approx(rig.engine.status.active.strength, abs=1e-3)
        feeds.close()
        until(lambda: playing.pairs() == whole(MARKUP))
        rig.feeds(ws=url.strip("/").rpartition(":")[2])
        until(lambda: playing.pairs() == [*whole(MARKUP), ("start", MARKUP)])


@pytest.mark.parametrize("name", ["hand/hand.ino", "ros2_node.py", "myolive.gd", "MyoliveClient.cs"])
def test_an_example_is_short(name):
    assert len((EXAMPLES / name).read_text("utf-8").splitlines()) < 100
