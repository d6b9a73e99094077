"""A model for the simulator, trained on the spot."""

from collections.abc import Sequence

from myolive.acquisition.simulated.forearm import Arm, calibration_script
from myolive.acquisition.simulated.source import DEMO_GESTURES, DEMO_MOTIONS
from myolive.calibration.methods import Method
from myolive.recognition.model.model import Model
from myolive.recognition.training.train import train


def simulated_model(method: Method | None = None, gestures: Sequence[str] = (*DEMO_GESTURES, *DEMO_MOTIONS)) -> Model:
    return train([Arm().perform(calibration_script(gestures))], **(method or Method()).options)
