"""Which model to run, for the command line, the window and `listen` alike."""

import logging
import os
from pathlib import Path
from typing import NamedTuple

from myolive.calibration.retraining import load_or_rebuild
from myolive.recognition.model.model import Model
from myolive.recognition.model.starters import CLASSIC, load_starter
from myolive.storage.models import load_model, profile_behind
from myolive.storage.profiles.index import STARTER
from myolive.storage.profiles.profile import Profile, list_profiles

_STARTERS = {
    STARTER: "the starter model ('myolive calibrate' makes your own)",
    CLASSIC: "the classic starter model ('myolive calibrate' makes your own)",
}

_log = logging.getLogger(__name__)


class Choice(NamedTuple):
    """A model, a phrase that names it, the profile or starter that it is, and what had to be mended to load it."""

    model: Model
    description: str
    profile: Profile | None = None
    note: str = ""
    starter: str = ""


def choose_model(name: str | os.PathLike[str] | None, source: str | None, starter: str = STARTER) -> Choice:
    """The model named; else the simulator's own for the simulator, the last-used profile, or `starter`."""
    if name is None and source == "sim":
        from myolive.engine.demo.model import simulated_model

        return Choice(simulated_model(), "a model trained on simulated signal")
    if name != STARTER and (profile := _last_real_profile() if name is None else profile_behind(name)):
        model, note = load_or_rebuild(profile)
        if note:
            _log.warning("%s", note)
        return Choice(model, f"the profile {profile.name!r}", profile, note)
    if name is None or name == STARTER:
        starter = starter if name is None else STARTER
        return Choice(load_starter(starter), _STARTERS[starter], starter=starter)
    if name == CLASSIC and not Path(CLASSIC).is_file():
        return Choice(load_model(CLASSIC), _STARTERS[CLASSIC], starter=CLASSIC)
    return Choice(load_model(name), f"the model {os.fspath(name)}")


def _last_real_profile() -> Profile | None:
    """One made by trying calibration on the simulator knows nobody's arm."""
    return next((profile for profile in list_profiles() if profile.has_model and not profile.simulated), None)
