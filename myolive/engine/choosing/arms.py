"""Which arm a band is on, and what follows from that."""

from myolive.engine.choosing.sources import is_live
from myolive.engine.live.core import Engine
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


def wear(engine: Engine, arm: Arm | None, runs_starter: bool) -> None:
    """The starters were learned from right arms, of which a left one is the mirror image."""
    engine.set_arm(arm)
    if runs_starter:
        with engine.adjusting() as recognizer:
            if recognizer.mirrored != (arm == "left"):
                recognizer.place(0, mirrored=arm == "left")
