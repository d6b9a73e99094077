import json
from pathlib import Path

import numpy as np
import pytest

from myolive.dsp.classic import CLASSIC, classic_feature
from myolive.dsp.feature_context import FeatureContext
from myolive.errors import InputError

LIBEMG = json.loads(Path(__file__).with_name("libemg_values.json").read_text())
CONTEXT = FeatureContext(rate=200, noise=np.array([2.0]), floor=1.0, reference=np.array([4.0]))

# x = 3, −1, 1, 7, −4, 0, so d = −4, 2, 6, −11, 4. Σx = 6, Σ|x| = 16, Σx² = 76, Σ|d| = 27, Σd² = 193.
WORKED = {
    "mav": 16 / 6,
    "iemg": 16,
    "power": 76 / 6,
    "rms": (76 / 6) ** 0.5,
    "var": 70 / 6,
    "sd": (70 / 6) ** 0.5,
    "dp": 193 / 5,
    "dasdv": (193 / 5) ** 0.5,
    "wl": 27,
    "aac": 27 / 6,
    "log": (4 * 2 * 2 * 8 * 5 * 1) ** (1 / 6),
    "zc": 2,  # the crossing from −1 to 1 is too small
    "zc:0": 3,
    "ssc": 2,  # the turns have products 8, 66 and 44
    "ssc:2": 3,
    "wamp": 2,
    "wamp:3": 4,
    "myop": 1 / 6,
    "myop:4": 2 / 6,
    "myopm": 3 / 6,  # at or above 2.8
    "myopm:1": 2 / 6,
    "last": 0,
    "upower": 76 / 6 - 2,
    "urms": (76 / 6 - 2) ** 0.5,
    "uvar": 70 / 6 - 2,
    "usd": (70 / 6 - 2) ** 0.5,
    "udp": 193 / 5 - 4,
    "udasdv": (193 / 5 - 4) ** 0.5,
}


def value(name, frames, context=CONTEXT):
    return classic_feature(name)(np.asarray(frames, dtype=float)[None, :, None], context).item()


@pytest.mark.parametrize("name", WORKED)
def test_worked_example(name):
    assert value(name, [3, -1, 1, 7, -4, 0]) == pytest.approx(WORKED[name])


def test_frequencies_of_two_tones():
    seconds = np.arange(40) / 200
    tones = np.sin(2 * np.pi * 20 * seconds) + 2 * np.sin(2 * np.pi * 70 * seconds)
    assert value("mnf", tones) == pytest.approx((20 * 1 + 70 * 4) / 5)
    assert value("mdf", tones) == 70


def test_every_feature_has_a_worked_example():
    assert set(CLASSIC) <= {*WORKED, "mnf", "mdf"}


@pytest.mark.parametrize("name", [name for name in LIBEMG if name not in ("libemg", "windows")])
def test_agrees_with_libemg(name):
    ours = classic_feature(name)(np.array(LIBEMG["windows"], dtype=float), CONTEXT)
    np.testing.assert_allclose(ours, LIBEMG[name], rtol=1e-10)


@pytest.mark.parametrize("name", ["power", "dp"])
def test_unbiased_forms_remove_what_white_noise_adds(name):
    random = np.random.default_rng(0)
    clean = random.normal(0, 3, (2000, 40, 1))
    noisy, context = clean + random.normal(0, 3, clean.shape), CONTEXT._replace(noise=np.array([9.0]))
    wanted = CLASSIC[name](clean, context).mean()
    assert CLASSIC[name](noisy, context).mean() == pytest.approx(2 * wanted, rel=0.03)
    assert CLASSIC[f"u{name}"](noisy, context).mean() == pytest.approx(wanted, rel=0.03)


@pytest.mark.parametrize("name", CLASSIC)
def test_a_silent_channel_is_finite(name):
    assert np.isfinite(value(name, np.zeros(40)))


@pytest.mark.parametrize("name", ["zc", "ssc", "wamp", "myop"])
def test_thresholds_follow_the_unit(name):
    frames = np.round(np.random.default_rng(0).normal(0, 5, 200))
    assert value(name, frames / 128, CONTEXT._replace(floor=128**-2)) == value(name, frames)


@pytest.mark.parametrize("name", ["mav:2", "zc:", "zc:x", "zc:-1", "zc:nan"])
def test_a_bad_threshold_is_refused(name):
    with pytest.raises(InputError, match="threshold"):
        classic_feature(name)
