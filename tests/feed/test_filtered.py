"""The signal after the model's filters."""

import functools

import numpy as np

from myolive import Recognizer, Recording, train
from myolive.acquisition.simulated.forearm import Arm, calibration_script
from myolive.dsp.conditioning import Conditioner
from tests.feed.clients import Inlet, WebClient
from tests.lsl_config import load_pylsl
from tests.support import until

FILTERS = ("bandpass", "notch:60")


@functools.cache
def filtering_model():
    performed = Arm().perform(calibration_script(["fist", "open"]))
    return train([Recording(performed.emg, performed.labels, simulated=True)], filters=FILTERS)


def filtered(frames):
    return Conditioner(FILTERS, 200, 8).stream(np.array(frames))


def test_lsl_has_a_filtered_stream_for_a_model_with_filters(rig):
    load_pylsl()
    rig.engine.set_recognizer(Recognizer(filtering_model()))
    rig.feeds(lsl="clean")
    inlet = Inlet("clean-filtered")
    rig.start()
    until(lambda: len(inlet.pull()) == len(rig.sent))
    assert np.allclose(inlet.samples, filtered(rig.sent), atol=1e-4)


def test_it_follows_the_model_while_emg_stays_raw(rig):
    feeds = rig.feeds(ws="0")
    with WebClient(feeds.transports[0].url) as client:
        client.send({"type": "subscribe", "include": ["emg", "filtered"]})
        client.first("subscribed")

        def frames(type):
            return [frame for event in client.all(type) for frame in event["frames"]]

        rig.start()
        until(lambda: frames("filtered") == rig.sent)
        rig.engine.set_recognizer(Recognizer(filtering_model()))
        for count in (7, 1, 300):
            rig.write(rig.arm.frames(count))
        until(lambda: len(frames("filtered")) == len(rig.sent))
        feeds.close()
        client.finish()
    assert frames("emg") == rig.sent
    assert np.allclose(frames("filtered")[-308:], filtered(rig.sent[-308:]))
