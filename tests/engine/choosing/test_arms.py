import json
import shutil
from pathlib import Path

import pytest

from myolive import Recognizer, load_model
from myolive.engine.choosing.arms import choose_arm, wear
from myolive.engine.live.core import Engine
from myolive.storage.remembered_arm import remember_arm, remembered_arm


def test_the_arm_is_remembered_by_band_and_only_for_a_live_one():
    assert [choose_arm("", None), choose_arm("Left", "ble"), choose_arm("", "sim", "left")] == [None, "left", "left"]
    assert choose_arm("", None) is None
    choose_arm("", "dongle", "left")
    assert [choose_arm("", None), choose_arm("other", None), choose_arm("", "replay:a.csv")] == ["left", None, None]


@pytest.mark.parametrize(("arm", "starter"), [("left", True), ("left", False), ("right", True), (None, True)])
def test_only_a_starter_on_a_left_arm_begins_mirrored(arm, starter):
    engine = Engine(Recognizer(load_model("classic")))
    wear(engine, arm, starter)
    assert (engine.status.arm, engine.recognizer.mirrored) == (arm, arm == "left" and starter)


def test_a_damaged_file_is_replaced_and_a_newer_one_left_alone(home):
    (path := home / "arms.json").write_text('{"version": 1, "arms": {"": ["left"]}}')
    assert remembered_arm() is None
    remember_arm("right")
    assert remembered_arm() == "right"
    path.write_text(newer := json.dumps({"version": 2}))
    remember_arm("left")
    assert path.read_text() == newer


def test_the_stored_form_opens(home):
    shutil.copy(Path(__file__).parents[2] / "stored" / "format1.arms.json", home / "arms.json")
    assert (remembered_arm(), remembered_arm("second")) == ("left", "right")
