"""LibEMG's side of scripts/benchmark.py, run in LibEMG's own environment.

For each line on stdin it prints the mean seconds for one window's HTD features and LDA probabilities.
"""

import sys
import time
from contextlib import redirect_stdout

import numpy as np

with redirect_stdout(sys.stderr):
    from libemg.emg_predictor import EMGClassifier
    from libemg.feature_extractor import FeatureExtractor
    from libemg.utils import get_windows


def main(path: str) -> None:
    signal, extractor, classifier = np.load(path), FeatureExtractor(), EMGClassifier("LDA")
    names = extractor.get_feature_groups()["HTD"]
    features = extractor.extract_features(names, get_windows(signal["emg"].astype(float), 40, 20), array=True)
    classifier.fit({"training_features": features, "training_labels": signal["classes"][20::20][: len(features)]})
    windows = get_windows(signal["played"].astype(float), 40, 20)
    for _ in sys.stdin:
        began = time.perf_counter()
        for window in windows:
            classifier.model.predict_proba(extractor.extract_features(names, window[None], array=True))
        print((time.perf_counter() - began) / len(windows), flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
