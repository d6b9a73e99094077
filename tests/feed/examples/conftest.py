from typing import NamedTuple

import pytest

import myolive
from myolive.storage.writing import write_recording
from tests.feed.rig import model, performance


class Replay(NamedTuple):
    arguments: list
    recording: myolive.Recording
    gestures: list


@pytest.fixture(params=["simulated", "real"])
def replay(request, tmp_path):
    """Rest, a fist and rest again, with a model for it and the gestures that Python's own listener hears."""
    if request.param == "real":
        folder = min((request.getfixturevalue("data") / "wrist").glob("*-1"))
        whole = myolive.read_recording(folder.with_name(f"{folder.name[:-1]}2") / "7.txt")
        recording = myolive.Recording(whole.emg[400:2400])
        trained = myolive.train([_with_fist(myolive.read_recording(folder))])
    else:
        trained, recording = model(), performance("fist")
    trained.save(tmp_path / "me.model")
    write_recording(recording, tmp_path / "signal.csv")
    source = f"replay:{tmp_path / 'signal.csv'}"
    with myolive.listen(source, trained, speed=float("inf")) as events:
        gestures = [event.gesture for event in events if event.type == "start"]
    assert "fist" in gestures
    return Replay(["--headless", "--source", source, "--model", tmp_path / "me.model"], recording, gestures)


def _with_fist(recording):
    return myolive.Recording(recording.emg, ["fist" if label == "7" else label for label in recording.labels])
