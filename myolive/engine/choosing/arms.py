"""Which arm a band is on, and what follows from that."""

from dataclasses import replace

from myolive.engine.choosing.sources import is_live
from myolive.engine.live.core import Engine
from myolive.recognition.features.placement import Placement
from myolive.recognition.model.model import Model
from myolive.storage.remembered_arm import ARMS, Arm, remember_arm, remembered_arm


def choose_arm(band: str, spec: str | None, given: Arm | None = None) -> Arm | None:
    """The one given, which is remembered; else the remembered one, or the one that the band is named after.

    A replay or the simulator is not the wearer's arm, so only `given` counts for it.
    """
    if not is_live(spec):
        return given
    if given:
        remember_arm(given, band)
    return given or remembered_arm(band) or next((arm for arm in ARMS if arm == band.casefold()), None)


def lacks_arm(band: str, spec: str | None) -> bool:
    """Whether the wearer has yet to be asked."""
    return is_live(spec) and not choose_arm(band, spec)


def suited(starter: Model, arm: Arm | None) -> Model:
    """A starter as `wear` would leave it."""
    return replace(starter, placement=Placement(0.0, True)) if arm == "left" else starter


def wear(engine: Engine, arm: Arm | None, runs_starter: bool) -> None:
    """The starters were learned from right arms, of which a left one is the mirror image."""
    engine.set_arm(arm)
    if runs_starter:
        with engine.adjusting() as recognizer:
            if recognizer.mirrored != (arm == "left"):
                recognizer.place(0, mirrored=arm == "left")
