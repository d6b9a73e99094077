"""A model for the simulator, trained on the spot."""

from myolive.acquisition.arm import Arm, calibration_script
from myolive.acquisition.simulator import DEMO_GESTURES
from myolive.recognition.model import Model
from myolive.recognition.training import train


def simulated_model(classifier: str = "lda") -> Model:
    return train([Arm().perform(calibration_script(DEMO_GESTURES))], classifier)
