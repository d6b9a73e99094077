"""LibEMG's side of scripts/accuracy.py, run in LibEMG's own environment, which needs an older numpy than myolive.

Each line on stdin is a request in JSON that names an .npz file of arrays, and gets one line of JSON in answer.
"""

import json
import sys
from contextlib import redirect_stdout
from typing import Any

import numpy as np

with redirect_stdout(sys.stderr):
    from libemg.emg_predictor import EMGClassifier
    from libemg.feature_extractor import FeatureExtractor

# WENG needs the rate, and WAMP's default threshold is meant for volts rather than the Myo's units.
FEATURE_SETTINGS = {"WENG_fs": 200, "WAMP_threshold": 2.0}
extractor = FeatureExtractor()
classifiers: list[EMGClassifier] = []


def answer(request: dict[str, Any]) -> Any:
    """Windows with their classes train a classifier, and give its number. Otherwise, their probabilities."""
    names = extractor.get_feature_groups().get(request["features"], [request["features"]])
    with np.load(request["arrays"]) as arrays:
        features = extractor.extract_features(names, arrays["windows"], FEATURE_SETTINGS, array=True)
        features = np.nan_to_num(features, posinf=0, neginf=0)
        if "classes" not in arrays:
            return classifiers[request["number"]].model.predict_proba(features).tolist()
        classifiers.append(EMGClassifier(request["classifier"].upper()))
        classifiers[-1].fit({"training_features": features, "training_labels": arrays["classes"]})
    return len(classifiers) - 1


if __name__ == "__main__":
    for line in sys.stdin:
        with redirect_stdout(sys.stderr):
            result = answer(json.loads(line))
        print(json.dumps(result), flush=True)
