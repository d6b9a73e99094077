"""A trained model."""

import os
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from myolive.archive import read_archive, write_archive
from myolive.dsp.conditioning import Conditioner
from myolive.dsp.feature_context import FeatureContext
from myolive.dsp.features import extract
from myolive.dsp.windows import take_windows, window_starts
from myolive.errors import InputError
from myolive.recognition.estimators import fit_estimator
from myolive.recognition.proportional import Proportional
from myolive.recognition.settings import Settings
from myolive.recording import REST, Recording


@dataclass(eq=False)
class Model:
    settings: Settings
    recordings: list[Recording]
    classifier: Any = None
    proportional: Proportional | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        first = self.recordings[0]
        self.channels, self.rate, self.rectified = first.channels, first.rate, first.rectified
        self.simulated = any(r.simulated for r in self.recordings)
        self.window = round(self.settings.window_ms * self.rate / 1000)
        self.step = round(self.settings.step_ms * self.rate / 1000)
        reference = np.sqrt((np.vstack([r.emg for r in self.recordings]) ** 2.0).mean(0))
        self.context = FeatureContext(self.rate, np.zeros(self.channels), 1.0, reference)
        rows, names = [], []
        for r in self.recordings:
            conditioner = Conditioner(self.settings.filters, self.rate, self.channels)
            starts = window_starts(len(r.emg), self.window, self.step)
            starts = starts[r.labels[starts + self.window // 2] != ""]
            windows = conditioner.windows(take_windows(conditioner.stream(r.emg), starts, self.window))
            rows.append(extract(windows, self.settings.features, self.context))
            names += list(r.labels[starts + self.window // 2])
        self.labels = tuple(sorted(set(names), key=lambda name: (name != REST, name)))
        if len(self.labels) < 2:
            raise InputError("The recordings hold fewer than two classes; label rest and at least one gesture.")
        self.gestures = tuple(name for name in self.labels if name != REST)
        x, y = np.vstack(rows), np.array([self.labels.index(name) for name in names])
        means = np.array([x[y == k].mean(0) for k in range(len(self.labels))])
        within = np.cov((x - means[y]).T)
        weights = np.linalg.solve(0.85 * within + 0.15 * np.diag(np.diag(within) + 1e-6), means.T).T
        self.linear = weights, -0.5 * (weights * means).sum(1)
        named = self.classifier or self.settings.classifier
        self.estimator = None if named in ("lda", "knn") else fit_estimator(named, x, y)

    def check_signal(self, channels: int, rate: float, rectified: bool, what: str) -> None:
        if (channels, rate, rectified) != (self.channels, self.rate, self.rectified):
            raise InputError(f"The model is for {self.channels} channels at {self.rate} Hz, unlike {what}.")

    def summary(self) -> dict[str, Any]:
        """What `myolive info` shows, as JSON values."""
        facts = {"gestures": list(self.gestures), "channels": self.channels, "rate": self.rate}
        return {**facts, "simulated": self.simulated, **asdict(self.settings), "notes": list(self.notes)}

    def save(self, path: str | os.PathLike[str]) -> None:
        arrays = {f"emg{i}": r.emg for i, r in enumerate(self.recordings)}
        parts = [[r.spans(), r.rate, r.rectified, r.simulated] for r in self.recordings]
        write_archive(path, "model", 1, {"settings": asdict(self.settings), "parts": parts}, arrays)


def read_model(path: str | os.PathLike[str]) -> Model:
    header, arrays = read_archive(path, "model", 1)
    recordings = [
        Recording(
            arrays[f"emg{i}"],
            np.repeat([s[0] for s in spans], [s[2] - s[1] for s in spans]),
            rate,
            rectified=rectified,
            simulated=simulated,
        )
        for i, (spans, rate, rectified, simulated) in enumerate(header["parts"])
    ]
    return Model(Settings(**header["settings"]), recordings)
