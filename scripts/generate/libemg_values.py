"""Write LibEMG's feature values for a seeded synthetic signal, which the tests compare ours with.

LibEMG needs numpy 1, so run this in an environment of its own:

    python -m venv libemg-env && libemg-env/bin/pip install libemg
    libemg-env/bin/python scripts/generate/libemg_values.py
"""

import json
from importlib.metadata import version
from pathlib import Path

import numpy as np
from libemg.feature_extractor import FeatureExtractor

TARGET = Path(__file__).parents[2] / "tests" / "dsp" / "libemg_values.json"
# Our name: LibEMG's name and parameters. Its SSC threshold is on the product of two slopes, so it is ours squared.
FEATURES: dict[str, tuple[str, dict[str, float]]] = {
    "mav": ("MAV", {}),
    "iemg": ("IAV", {}),
    "rms": ("RMS", {}),
    "var": ("VAR", {}),
    "wl": ("WL", {}),
    "dasdv": ("DASDV", {}),
    "log": ("LD", {}),
    "zc:0": ("ZC", {}),
    "ssc:0": ("SSC", {}),
    "ssc": ("SSC", {"SSC_threshold": 9.0}),
    "wamp": ("WAMP", {"WAMP_threshold": 5.0}),
    "mnf": ("MNF", {"MNF_fs": 200}),
    "mdf": ("MDF", {"MDF_fs": 200}),
}


def main() -> None:
    # 32 frames, because LibEMG pads its spectra to a power of two. The channels run from rest to a firm contraction.
    windows = np.round(np.random.default_rng(0).normal(0, (1.5, 8, 40), (3, 32, 3)))
    values = {
        ours: FeatureExtractor().extract_features([theirs], windows.transpose(0, 2, 1), parameters)[theirs].tolist()
        for ours, (theirs, parameters) in FEATURES.items()
    }
    content = {"libemg": version("libemg"), "windows": windows.astype(int).tolist(), **values}
    lines = (f" {json.dumps(name)}: {json.dumps(value)}" for name, value in content.items())
    TARGET.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
