"""LibEMG's side of scripts/benchmark.py, run in LibEMG's own environment.

For each signal file named on stdin it prints the mean seconds from 20 new frames to a decision, by LibEMG's usual
recipe: HTD features, LDA, rejection at 0.9 and a majority vote of 5.
"""

import sys
import time
from collections import Counter, deque
from contextlib import redirect_stdout

import numpy as np

with redirect_stdout(sys.stderr):
    from libemg.emg_predictor import EMGClassifier
    from libemg.feature_extractor import FeatureExtractor
    from libemg.utils import get_windows


def decision_seconds(path: str) -> float:
    signal, extractor, classifier = np.load(path), FeatureExtractor(), EMGClassifier("LDA")
    names = extractor.get_feature_groups()["HTD"]
    features = extractor.extract_features(names, get_windows(signal["emg"].astype(float), 40, 20), array=True)
    classifier.fit({"training_features": features, "training_labels": signal["classes"][20::20][: len(features)]})
    chunks = np.split(signal["played"], range(20, len(signal["played"]) - 20, 20))
    began, window, votes = time.perf_counter(), np.zeros((40, 8)), deque[int](maxlen=5)
    for chunk in chunks:
        window = np.vstack([window, chunk])[-40:]
        features = extractor.extract_features(names, window.T[None], array=True)
        probabilities = classifier.model.predict_proba(features)[0]
        votes.append(probabilities.argmax() if probabilities.max() >= 0.9 else -1)
        Counter(votes).most_common(1)
    return (time.perf_counter() - began) / len(chunks)


if __name__ == "__main__":
    for line in sys.stdin:
        print(decision_seconds(line.strip()), flush=True)
