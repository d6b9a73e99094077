import json
import sys
from importlib import import_module

import numpy as np
import pytest
from sklearn.decomposition import PCA
from sklearn.ensemble import RandomForestClassifier, VotingClassifier
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.multiclass import OutputCodeClassifier
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC, LinearSVC

import myolive
from myolive.acquisition.simulated.forearm import Arm, calibration_script
from myolive.errors import InputError
from myolive.recognition.estimators import as_json as recipes
from myolive.recognition.estimators import by_name as estimators
from myolive.recognition.estimators.by_name import NAMES, fit_estimator, restore_estimator

CLASSES = np.arange(150) % 3
FEATURES = np.random.default_rng(0).normal(size=(150, 4)) + 5 * np.eye(4)[CLASSES]
GESTURES = ("flexion", "extension", "fist")
STORABLE = [
    RandomForestClassifier(10, n_jobs=1, class_weight={0: 1, 1: 2, 2: 1}),
    make_pipeline(StandardScaler(), PCA(3), LogisticRegression(C=np.float64(3))),
    VotingClassifier([("a", GaussianNB(priors=np.array([0.5, 0.25, 0.25]))), ("b", LinearSVC())]),
    MLPClassifier((6,), solver="lbfgs", alpha=1),
    SVC(kernel="poly", degree=2),
]


class Homemade(GaussianNB):
    pass


@pytest.fixture(scope="module")
def calibration():
    return Arm().perform(calibration_script(GESTURES))


@pytest.mark.parametrize("classifier", [*NAMES, *STORABLE], ids=lambda c: str(c)[:16])
def test_fits_and_comes_back_the_same_from_json_and_arrays(classifier):
    fitted = fit_estimator(classifier, FEATURES, CLASSES)
    probabilities = fitted.probabilities(FEATURES)
    assert np.mean(probabilities.argmax(1) == CLASSES) > 0.95
    np.testing.assert_allclose(probabilities.sum(1), 1)
    np.testing.assert_allclose(fitted.probabilities(FEATURES[7]), probabilities[7])

    header, arrays = fitted.stored()
    restored = restore_estimator(json.loads(json.dumps(header)), arrays)
    np.testing.assert_array_equal(restored.probabilities(FEATURES), probabilities)
    np.testing.assert_array_equal(fit_estimator(restored, FEATURES, CLASSES).probabilities(FEATURES), probabilities)


@pytest.mark.parametrize(
    "options",
    [
        {"classifier": "svm", "features": ("mav", "zc", "ssc", "wl"), "filters": ("bandpass", "notch:60")},
        {"classifier": "lm", "features": ("rms", "mnf"), "filters": ("wavelet:auto",)},
        {"classifier": "nb", "features": ("last",), "filters": ("gaussian:auto",)},
        {"classifier": "knn:manhattan", "features": ("udp", "myopm:0.6")},
        {"classifier": RandomForestClassifier(15)},
    ],
    ids=lambda options: str(options["classifier"])[:16],
)
def test_a_saved_model_recognises_live(options, calibration, tmp_path):
    model = myolive.train([calibration], **options)
    model.save(tmp_path / "me.model")
    later = Arm(seed=1).perform([step for gesture in GESTURES for step in (("rest", 1.5), (gesture, 1.5))])
    before, after = (myolive.Recognizer(m).push(later.emg) for m in (model, myolive.load_model(tmp_path / "me.model")))
    assert [decision.label for decision in before] == [decision.label for decision in after]
    assert tuple(e.gesture for decision in after for e in decision.events if e.type == "start") == GESTURES


@pytest.mark.parametrize("name", recipes.STORABLE)
def test_every_listed_class_can_be_written_and_read(name):
    kind = getattr(import_module(recipes.STORABLE[name]), name)
    steps = [("bayes", GaussianNB())]
    required = {"Pipeline": [steps], "VotingClassifier": [steps]}.get(name, [SVC(C=2)] if "OneVs" in name else [])
    recipe = json.loads(json.dumps(recipes.write_recipe(kind(*required))))
    assert repr(recipes.read_recipe(recipe)) == repr(kind(*required))


def test_the_classifier_passed_in_is_left_alone():
    forest = RandomForestClassifier(3)
    fit_estimator(forest, FEATURES, CLASSES)
    assert forest.random_state is None and not hasattr(forest, "classes_")


@pytest.mark.parametrize(
    "classifier", [Homemade(), OutputCodeClassifier(GaussianNB()), KNeighborsClassifier(weights=np.ones_like)]
)
def test_what_cannot_be_stored_works_until_it_is_saved(classifier, calibration, tmp_path):
    model = myolive.train([calibration], classifier)
    assert myolive.Recognizer(model).push(calibration.emg[:200])[-1].label == "rest"
    with pytest.raises(InputError, match="without pickle"):
        model.save(tmp_path / "me.model")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("recipe", "cause"),
    [
        ({"class": "this.s", "parameters": {}}, "not a classifier this myolive loads"),
        ({"class": "Pipeline", "parameters": {"steps": [], "memory": "cache"}}, "damaged"),
        ({"class": "RandomForestClassifier", "parameters": {"n_estimators": 10**9}}, "damaged"),
        ({"class": "SVC", "parameters": {"colour": "red"}}, "damaged"),
        ({"class": "SVC", "parameters": {"C": -1}}, "cannot be fitted"),
        ({"class": "PCA", "parameters": {}}, "not a classifier"),
        ("svm", "damaged"),
        (None, "damaged"),
    ],
)
def test_a_file_can_name_only_what_is_on_the_list(recipe, cause):
    header, arrays = fit_estimator("nb", FEATURES, CLASSES).stored()
    with pytest.raises(InputError, match=cause):
        restore_estimator(header | {"recipe": recipe}, arrays)
    assert "this" not in sys.modules


def test_damaged_arrays_and_unknown_kinds_are_refused():
    header, arrays = fit_estimator("lm", FEATURES, CLASSES).stored()
    with pytest.raises(InputError, match="damaged"):
        restore_estimator(header, arrays | {"output": np.zeros((3, 2))})
    with pytest.raises(InputError, match="upgrade"):
        restore_estimator({"kind": "transformer"}, arrays)


@pytest.mark.parametrize("classifier", ["forest", SVC, LinearRegression(), 3])
def test_what_is_no_classifier_is_refused(classifier):
    with pytest.raises(InputError, match="classifier"):
        fit_estimator(classifier, FEATURES, CLASSES)


def test_a_long_training_set_is_thinned_without_losing_a_class(monkeypatch):
    monkeypatch.setattr(estimators, "MAX_ROWS", 50)
    kept = fit_estimator("svm", FEATURES, np.r_[CLASSES[:-1], 3]).stored()[1]["classes"]
    assert len(kept) < 55 and set(kept) == {0, 1, 2, 3}
