import numpy as np
import pytest

from myolive.dsp.conditioning import gaussian_delay_ms
from myolive.errors import InputError
from myolive.recognition.features.settings import Settings
from myolive.recognition.training.auto_filters import resolve_filters
from myolive.recording import Recording


def clips(contrast, repetitions=3):
    random = np.random.default_rng(0)
    levels = {"rest": (2, 2), "a": (2 * contrast, 2), "b": (2, 2 * contrast)}
    return [Recording(random.normal(0, levels[name], (1000, 2)), name) for name in list(levels) * repetitions]


def resolved(recordings, name):
    return float(resolve_filters(recordings, Settings(features=("last",), filters=(name,))).filters[0].split(":")[1])


def test_a_harder_task_gets_more_smoothing():
    assert 0 < resolved(clips(20), "gaussian:auto:400") < resolved(clips(1.5), "gaussian:auto:400")


@pytest.mark.parametrize(("name", "budget"), [("gaussian:auto", 100), ("gaussian:auto:30", 30)])
def test_the_delay_budget_is_used_and_kept(name, budget):
    assert budget / 2 < gaussian_delay_ms(resolved(clips(1.5), name), 200) <= budget


def test_the_wavelet_threshold_comes_from_rest():
    assert resolved(clips(10), "wavelet:auto") == pytest.approx(2, rel=0.05)


def test_other_filters_stay_as_they_are():
    settings = Settings(filters=("notch", "gaussian:20"))
    assert resolve_filters(clips(2, 1), settings) == settings


def test_what_cannot_be_resolved_is_refused():
    with pytest.raises(InputError, match="give σ in ms"):
        resolved(clips(2, 1), "gaussian:auto")
    with pytest.raises(InputError, match="give a number"):
        resolved(clips(2), "gaussian:auto:soon")
