import numpy as np
import pytest
from scipy.signal import welch

from myolive.quality.metrics import active_snr, grade, likely_mains, spectral_metrics, spectrum


def noise(frames=100_000, channels=1):
    return np.random.default_rng(0).normal(size=(frames, channels))


def tone(hertz, rate, frames=100_000):
    return np.sqrt(2) * np.sin(2 * np.pi * hertz * np.arange(frames) / rate)[:, None]


def test_the_spectrum_is_welchs():
    signal = noise(4000, 2)
    hertz, density = welch(signal, 200, nperseg=400, axis=0)
    measured = spectrum([signal], 200)
    assert np.allclose(measured.hertz, hertz)
    assert np.allclose(measured.power, density * 0.5)


def test_short_pieces_keep_their_power():
    assert spectrum(np.split(3 * noise(), 1000), 200).power.sum() == pytest.approx(9, rel=0.03)


def test_white_noise_has_the_metrics_of_a_flat_spectrum():
    metrics = spectral_metrics(spectrum([noise()], 200), 50)
    assert metrics["smr"] == pytest.approx(10 * np.log10(5), abs=0.2)
    assert metrics["shr"] == pytest.approx(10 * np.log10(5), abs=0.2)
    assert metrics["spr"] == pytest.approx(10 * np.log10(100 / 2.5), abs=0.3)
    assert metrics["ohm"] == pytest.approx(2 / np.sqrt(3), abs=0.01)
    assert metrics["dpr"] < 1


@pytest.mark.parametrize(("metric", "hertz"), [("smr", 5), ("spr", 180), ("shr", 910)])
def test_a_tone_with_a_tenth_of_the_power_gives_ten_decibels(metric, hertz):
    signal = 3 * tone(133, 2000) + tone(hertz, 2000)
    assert spectral_metrics(spectrum([signal], 2000), 60)[metric] == pytest.approx(10, abs=0.01)


@pytest.mark.parametrize("mains", [50, 60])
def test_mains_is_found_from_hum(mains):
    assert likely_mains(spectrum([noise() + 0.2 * tone(mains, 200)], 200)) == mains


def test_a_flat_channel_has_no_metrics():
    assert np.isnan(list(spectral_metrics(spectrum([np.zeros((500, 1))], 200), 50).values())).all()


def test_grades():
    grades = [grade(snr) for snr in (1.7, 1.9, 10.1, 18.1, 51, np.nan)]
    assert grades == ["record again", "usable", "good", "excellent", "implausible", ""]


def test_snr_is_over_the_five_most_active_channels():
    assert active_snr(np.array([100.0] * 5 + [1] * 3), np.ones(8)) == pytest.approx(20)
    assert active_snr(np.array([10.0, 0]), np.array([1.0, 0])) == pytest.approx(10)
