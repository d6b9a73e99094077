"""A trained model. It never changes: adapting one makes another."""

import os
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from myolive.dsp.feature_context import FeatureContext
from myolive.recognition.estimators.by_name import Estimator
from myolive.recognition.examples.movements import Shown
from myolive.recognition.examples.phases import Phase
from myolive.recognition.examples.table import Examples
from myolive.recognition.features.pipeline import Pipeline
from myolive.recognition.features.placement import Placement
from myolive.recognition.features.settings import Settings
from myolive.recognition.model.file import write_fields
from myolive.recognition.model.states import States
from myolive.recognition.motions.taught import Motions
from myolive.recognition.outputs.by_name import Proportional
from myolive.recording import REST


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Made by `train` or `load_model`. docs/reference/api.md lists its public parts.

    rest_ceiling: each channel's power that rest seldom exceeded during calibration.
    examples: None in a starter model, which holds statistics only.
    ease: for each gesture, the log odds by which the gate is eased; None if it does not know this signal.
    placement: where the band was last known to sit.
    shown: the movements of the last resync and of later lessons, in the order of the calibration's channels.
    """

    pipeline: Pipeline
    gestures: tuple[str, ...]
    states: States
    context: FeatureContext
    rest_ceiling: np.ndarray
    examples: Examples | None
    estimator: Estimator | None = None
    proportional: Proportional | None = None
    placement: Placement = field(default_factory=Placement)
    simulated: bool = False
    notes: tuple[str, ...] = ()
    ease: np.ndarray | None = None
    motions: Motions | None = None
    shown: Shown | None = None

    @property
    def settings(self) -> Settings:
        return self.pipeline.settings

    @property
    def channels(self) -> int:
        return self.pipeline.channels

    @property
    def rate(self) -> float:
        return self.pipeline.rate

    @property
    def rectified(self) -> bool:
        return self.pipeline.rectified

    @property
    def window(self) -> int:
        return self.pipeline.window

    @property
    def step(self) -> int:
        return self.pipeline.step

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """What a decision's label can be: rest, if the model has seen any, and the gestures."""
        return tuple((REST, *self.gestures)[label] for label in np.unique(self.states.label))

    @cached_property
    def brief(self) -> tuple[str, ...]:
        """The gestures that were only ever made briefly, never held."""
        held = self.states.gesture[self.states.phase == Phase.HOLD]
        return tuple(name for number, name in enumerate(self.gestures, 1) if number not in held)

    @property
    def arm_motions(self) -> tuple[str, ...]:
        """The gestures that are known by how the arm moves."""
        return self.motions.names if self.motions else ()

    def features_of(self, examples: Examples) -> np.ndarray:
        return examples.features(self.pipeline, self.context)

    def check_signal(self, channels: int, rate: float, rectified: bool, what: str) -> None:
        self.pipeline.check_signal(channels, rate, rectified, what)

    def summary(self) -> dict[str, Any]:
        """What `myolive info` shows, as JSON values."""
        settings = {key: list(v) if isinstance(v, tuple) else v for key, v in asdict(self.settings).items()}
        ranges = self.proportional.ranges if self.proportional else {}
        return {
            "gestures": list(self.gestures),
            "brief": list(self.brief),
            "arm_motions": list(self.arm_motions),
            "outputs": {name: list(bounds) for name, bounds in ranges.items()},
            "channels": self.channels,
            "rate": self.rate,
            "rectified": self.rectified,
            "simulated": self.simulated,
            "gate": self.ease is not None,
            **settings,
            **self.placement._asdict(),
            "notes": list(self.notes),
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as one file, replacing any that is there only once it is complete."""
        write_fields(path, vars(self))

    def __repr__(self) -> str:
        return f"Model({', '.join(self.gestures)}; {self.channels} channels, {self.rate:g} Hz)"
