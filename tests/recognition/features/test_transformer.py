import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, LeaveOneGroupOut
from sklearn.pipeline import make_pipeline

from myolive.acquisition.simulated.forearm import Arm
from myolive.errors import InputError
from myolive.recognition.features.labelled_windows import labelled_windows
from myolive.recognition.features.transformer import FeatureTransformer


@pytest.fixture(scope="module")
def cut():
    return labelled_windows([Arm().perform([("rest", 3), ("fist", 2), ("flexion", 2)] * 3, reaction=0)])


def test_a_grid_search_can_choose_features(cut):
    pipeline = make_pipeline(FeatureTransformer(), LinearDiscriminantAnalysis())
    search = GridSearchCV(pipeline, {"featuretransformer__features": [["mdf"], ["mav", "wl"]]}, cv=LeaveOneGroupOut())
    search.fit(cut.windows, cut.labels, groups=cut.repetitions)
    assert search.best_params_ == {"featuretransformer__features": ["mav", "wl"]}
    assert search.best_score_ > 0.9


def test_columns_are_named(cut):
    transformer = FeatureTransformer(["logcov", "mav"])
    values = transformer.fit_transform(cut.windows)
    columns = dict(zip(transformer.get_feature_names_out(), values.T, strict=True))
    np.testing.assert_allclose(columns["mav_3"], np.abs(cut.windows[:, :, 2]).mean(1))
    assert "logcov_2_8" in columns


def test_noise_is_measured_at_rest_unless_given(cut):
    resting = cut.labels == "rest"
    measured = FeatureTransformer(["upower"]).fit_transform(cut.windows, cut.labels)
    np.testing.assert_allclose(np.median(measured[resting], axis=0), 0, atol=1e-9)
    given = FeatureTransformer(["upower"], noise=3).fit_transform(cut.windows)
    np.testing.assert_allclose(given, np.square(cut.windows).mean(1) - 3)


def test_bad_input_is_refused(cut):
    with pytest.raises(NotFittedError):
        FeatureTransformer().transform(cut.windows)
    fitted = FeatureTransformer().fit(cut.windows)
    for windows, cause in [
        (cut.windows[0], "shape"),
        (cut.windows[..., :4], "channels"),
        (cut.windows * np.nan, "NaN"),
    ]:
        with pytest.raises(InputError, match=cause):
            fitted.transform(windows)
    with pytest.raises(InputError, match="noise"):
        FeatureTransformer(noise=[1, 2]).fit(cut.windows)
