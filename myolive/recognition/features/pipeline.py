"""The kind of signal a model is for, and how that signal becomes features."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from myolive.dsp.conditioning import Conditioner
from myolive.dsp.feature_context import FeatureContext
from myolive.dsp.features import extract, feature_channels, gain_directions, reordering
from myolive.dsp.smoothing import causal_gaussian, smooth_rows
from myolive.errors import InputError
from myolive.recognition.features.placement import channel_orders
from myolive.recognition.features.settings import Settings
from myolive.recording import Recording

MAX_FEATURES = 2500
# Clocks differ a little, and a rate worked out from timestamps is never exact.
_RATE_TOLERANCE = 0.03
_SHORTEST_WINDOW = 4


@dataclass(frozen=True, eq=False)
class Pipeline:
    settings: Settings
    channels: int
    rate: float
    rectified: bool

    def __post_init__(self) -> None:
        if self.window < _SHORTEST_WINDOW:
            raise InputError(
                f"A window of {self.settings.window_ms:g} ms holds {self.window} frames at {self.rate:g} Hz; "
                f"use one of at least {_SHORTEST_WINDOW * 1000 / self.rate:g} ms."
            )
        if len(self.blocks) > MAX_FEATURES:
            raise InputError(f"These settings give {len(self.blocks)} features; choose at most {MAX_FEATURES}.")
        self.conditioner()

    @cached_property
    def window(self) -> int:
        return round(self.settings.window_ms * self.rate / 1000)

    @cached_property
    def step(self) -> int:
        return max(1, round(self.settings.step_ms * self.rate / 1000))

    @property
    def step_seconds(self) -> float:
        return self.step / self.rate

    def steps(self, seconds: float) -> int:
        """The number of decisions in this time, at least one."""
        return max(1, round(seconds / self.step_seconds))

    @cached_property
    def smoothing(self) -> np.ndarray:
        return causal_gaussian(self.settings.smoothing_ms / 1000 / self.step_seconds)

    @cached_property
    def blocks(self) -> np.ndarray:
        """For each feature, which of the named features it belongs to."""
        return feature_channels(self.settings.features, self.channels)[:, 0]

    @cached_property
    def gains(self) -> np.ndarray:
        return gain_directions(self.settings.features, self.channels)

    @cached_property
    def reorderings(self) -> np.ndarray:
        """For each of `channel_orders`, the index that puts a feature vector in the order of the calibration."""
        return np.array([reordering(self.settings.features, order) for order in channel_orders(self.channels).tolist()])

    def conditioner(self) -> Conditioner:
        return Conditioner(self.settings.filters, self.rate, self.channels)

    def features(self, windows: np.ndarray, follows: np.ndarray, context: FeatureContext) -> np.ndarray:
        """The features of many windows that have been through the causal filters."""
        conditioner, settings = self.conditioner(), self.settings
        batches = np.array_split(windows, 1 + windows.size // 2**17)  # small enough to stay in the cache
        rows = [
            extract(conditioner.windows(batch.astype(float)), settings.features, context, settings.unbiased)
            for batch in batches
        ]
        return smooth_rows(np.vstack(rows), self.smoothing, follows)

    def check_signal(self, channels: int, rate: float, rectified: bool, what: str, whose: str = "the model") -> None:
        """Say why a signal, called `what` in the message, is not of this kind."""
        if channels != self.channels:
            has, needs = f"has {channels} channels", f"has {self.channels}"
        elif rectified != self.rectified:
            kinds = {True: "a rectified envelope", False: "raw EMG"}
            has, needs = (
                f"is {kinds[rectified]} at {rate:g} Hz",
                f"is for {kinds[self.rectified]} at {self.rate:g} Hz",
            )
        elif abs(rate / self.rate - 1) > _RATE_TOLERANCE:
            has, needs = f"has a rate of {rate:g} Hz", f"is for {self.rate:g} Hz"
        else:
            return
        raise InputError(f"The signal of {what} {has} but {whose} {needs}; train on one kind of signal and use that.")

    def check_recording(self, recording: Recording, whose: str = "the model") -> None:
        what = recording.origin or "the recording"
        self.check_signal(recording.channels, recording.rate, recording.rectified, what, whose)
