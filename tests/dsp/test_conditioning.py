import subprocess
import sys

import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st

from myolive.dsp.conditioning import Conditioner, gaussian_delay_ms, wavelet_denoise
from myolive.errors import InputError


def gain(name, hz, rate):
    tone = np.sin(2 * np.pi * hz * np.arange(6 * rate) / rate + 0.3)[:, None]
    return Conditioner([name], rate, 1).stream(tone)[-rate:].std() / tone.std()


@pytest.mark.parametrize(
    ("name", "rate", "passed", "stopped"),
    [
        ("bandpass", 2000, [60, 250], [5, 900]),
        ("bandpass", 200, [40, 80], [5]),
        ("bandpass:10-40", 200, [20], [2, 80]),
        ("notch", 200, [40, 60], [50]),
        ("notch:60", 2000, [50, 150], [60, 120, 180]),
    ],
)
def test_frequency_response(name, rate, passed, stopped):
    assert [gain(name, hz, rate) for hz in passed] == pytest.approx([1] * len(passed), abs=0.03)
    assert max(gain(name, hz, rate) for hz in stopped) < 0.02


def test_an_offset_does_not_ring():
    assert np.abs(Conditioner(["bandpass"], 200, 2).stream(np.full((50, 2), 2048))).max() < 1e-6


@given(st.lists(st.integers(0, 300), max_size=12))
def test_chunking_changes_nothing(cuts):
    frames = np.random.default_rng(0).integers(-128, 128, (300, 3), dtype=np.int8)
    whole, chunked = (Conditioner(["bandpass", "notch", "gaussian:30"], 200, 3) for _ in range(2))
    pieces = [chunked.stream(piece) for piece in np.split(frames, sorted(cuts))]
    np.testing.assert_array_equal(np.vstack(pieces), whole.stream(frames))


def test_the_gaussian_rectifies_and_never_looks_ahead():
    impulse = np.zeros((30, 1), np.int8)
    impulse[10] = -128
    response = Conditioner(["gaussian"], 200, 1).stream(impulse)[:, 0]
    assert not response[:10].any()
    assert response.sum() == pytest.approx(128)
    assert response[12] / response[10] == pytest.approx(np.exp(-0.5))


def test_the_stated_delay_is_how_late_a_ramp_comes():
    ramp = np.arange(400.0)[:, None]
    late = ramp[-1, 0] - Conditioner(["gaussian:80"], 200, 1).stream(ramp)[-1, 0]
    assert gaussian_delay_ms(80, 200) == pytest.approx(late * 5)


def test_wavelet_denoising_is_the_textbook_recipe():
    signal = np.sin(np.arange(256) / 15) * 10
    noisy = signal + np.random.default_rng(0).normal(0, 2, 256)
    coarse, *details = pywt.wavedec(noisy, "db2", "periodization", level=4)
    threshold = np.median(np.abs(details[-1])) / 0.6745 * np.sqrt(2 * np.log(256))
    wanted = pywt.waverec([coarse, *(pywt.threshold(d, threshold) for d in details)], "db2", "periodization")
    denoised = Conditioner(["wavelet"], 200, 1).windows(noisy[None, :, None]).ravel()
    np.testing.assert_allclose(denoised, wanted)
    assert np.std(denoised - signal) < 0.7 * np.std(noisy - signal)


@pytest.mark.parametrize("length", [2, 5, 40, 41])
def test_wavelets_restore_a_window_of_any_length_when_there_is_no_noise(length):
    windows = np.random.default_rng(0).normal(size=(3, length, 2))
    np.testing.assert_allclose(wavelet_denoise(windows, 0), windows)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("lowpass", "no filter named"),
        ("bandpass:150-300", "empty"),
        ("bandpass:low", "give a number"),
        ("notch:120", "holds nothing"),
        ("gaussian:1e9", "from 0 to 500"),
        ("wavelet:nan", "give a number"),
    ],
)
def test_a_bad_filter_is_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        Conditioner([name], 200, 8)


def test_heavy_libraries_wait_until_a_method_needs_them():
    code = (
        "import sys, myolive.recognition.estimators.by_name, myolive.recognition.training.auto_filters;"
        "import myolive.dsp.conditioning as c;"
        "c.Conditioner(['gaussian'], 200, 8); print(sorted({'scipy', 'sklearn', 'pywt'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
