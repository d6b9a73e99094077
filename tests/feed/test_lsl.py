import json
import sys

import numpy as np
import pytest

from myolive import MyoliveError
from myolive.acquisition.source import Gap, Imu
from tests.feed.clients import Inlet
from tests.feed.rig import MARKUP, SCHEMA, pairs, whole
from tests.lsl_config import load_pylsl
from tests.support import until


def test_inlets_get_markers_events_and_every_frame_on_one_clock(rig):
    load_pylsl()
    feeds = rig.feeds(lsl="arm")
    markers, events, emg = (Inlet(f"arm-{kind}") for kind in ("markers", "events", "emg"))
    until(lambda: feeds.clients == 3)
    rig.start()
    rig.band.sink.notify(Gap(40))
    rig.make("fist", MARKUP)
    until(lambda: len(emg.pull()) == len(rig.sent) and len(markers.pairs()) == 4)
    until(lambda: len(events.pull()) == len(markers.samples))

    assert (emg.info.type(), emg.info.nominal_srate(), markers.info.type()) == ("EMG", 200, "Markers")
    assert emg.info.get_channel_labels() == [f"EMG{n}" for n in range(1, 9)]
    assert emg.info.desc().child_value("simulated") == "true"
    assert emg.samples == rig.sent
    assert np.diff(emg.stamps).min() > 0
    decoded = [json.loads(text) for (text,) in events.samples]
    assert markers.pairs() == pairs(decoded) == whole("fist", MARKUP)
    for event, stamp in zip(decoded, markers.stamps, strict=True):
        SCHEMA.validate(event)
        if event["type"] != "status":
            assert stamp == pytest.approx(emg.stamps[event["sample"] - 1], abs=1e-4)


def test_imu_streams_once_the_orientation_is_read(rig):
    load_pylsl()
    rig.feeds(lsl="turn")
    rig.start()
    assert not rig.band.imu_wanted
    angles = Inlet("turn-orientation")
    until(lambda: rig.hold("rest") or rig.band.imu_wanted)
    rig.band.sink.notify(Imu((0.5**0.5, 0.5**0.5, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 0.0)))
    assert (until(angles.pull), angles.info.get_channel_labels()) == ([[90, 0, 0]], ["roll", "pitch", "yaw"])


def test_without_pylsl_the_remedy_is_given(rig, monkeypatch):
    monkeypatch.setitem(sys.modules, "pylsl", None)
    with pytest.raises(MyoliveError, match="pip install pylsl"):
        rig.feeds(lsl="arm")
