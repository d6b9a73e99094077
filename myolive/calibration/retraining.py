"""A profile's model made again from the recordings kept beside it."""

from contextlib import suppress

from myolive.calibration.earlier import load_earlier, load_session
from myolive.calibration.fitting import adjusted, assess, kinds, trained
from myolive.calibration.methods import Method
from myolive.calibration.plan import Plan
from myolive.calibration.snapshot import Result
from myolive.calibration.takes import load_takes
from myolive.errors import InputError
from myolive.recognition.live.recognizer import Recognizer
from myolive.recognition.model.model import Model
from myolive.recognition.training.stored import read_model
from myolive.recording import REST
from myolive.storage.models import load_model
from myolive.storage.profiles.index import STARTER, Index, Session
from myolive.storage.profiles.profile import DamagedModel, Profile


def can_retrain(profile: Profile) -> bool:
    """Whether it holds a full calibration, without which the method cannot be changed."""
    return any(session.kind == "full" for session in profile.index.sessions[:1])


def retrain(profile: Profile, method: Method | None = None) -> Model:
    """Rebuild the model, by its own method unless another is given, and save it."""
    with profile.held():
        model = rebuilt(profile, profile.index, method or Method.of(profile))
        if lost := set(profile.gestures) - set(model.gestures):
            with suppress(DamagedModel):  # than which anything is better
                profile.load_model()
                raise InputError(
                    f"The recordings of {min(lost)!r} are lost or unusable, so the model stays as it is; "
                    "do a touch-up of that gesture first."
                )
        profile.save_model(model)
    return model


def load_or_rebuild(profile: Profile) -> tuple[Model, str]:
    """The profile's model, and a sentence for the user if it was damaged and had to be rebuilt."""
    try:
        return profile.load_model(), ""
    except DamagedModel:
        try:
            return retrain(profile), f"The model of {profile.name} was damaged, so it was rebuilt from its recordings."
        except InputError:
            raise InputError(
                f"The model of the profile {profile.name!r} is damaged and cannot be rebuilt from its recordings; "
                "import a copy or calibrate again."
            ) from None


def compare(profile: Profile, method: Method) -> dict[Method, Result]:
    """The held-out result of `method`, and of each of its alternatives, on the profile's calibration."""
    if not can_retrain(profile):
        raise _no_calibration(profile)
    session = profile.index.sessions[0]
    plan, takes = Plan.followed_by(session), list(load_takes(profile, session))
    return {each: assess(plan, takes, each) for each in (method, *method.alternatives().values())}


def rebuilt(profile: Profile, index: Index, method: Method) -> Model:
    """Make the model as the first session did, then learn each touch-up and correction where the band then sat."""
    if not index.sessions and index.model and method == Method.of(profile):
        # Format 1 kept neither the recordings of a resync nor the model that it adjusted.
        raise InputError(
            f"The profile {index.name!r} holds a model but no recordings to train from; move it to the latest "
            f"starter with 'myolive calibrate \"{index.name}\" --from {STARTER} --resync', or make a full calibration."
        )
    if not index.sessions or (index.sessions[0].kind != "full" and method != Method.of(profile)):
        raise _no_calibration(profile)
    first, *lessons = index.sessions
    recordings = load_session(profile, first)
    if first.kind == "full":
        if not recordings:
            raise InputError(f"The recordings of the profile {index.name!r} are lost; calibrate again.")
        model = trained(recordings, method, load_earlier(profile, index.earlier, first), first.motions)
    elif first.kind == "correction" or not recordings:
        model, lessons = _base(profile, first), list(index.sessions)
    else:
        model = adjusted(_base(profile, first), recordings, first.kind == "touchup", first.motions)

    recognizer = Recognizer(model)
    for session in lessons:
        if lesson := load_session(profile, session):
            if session.kind == "touchup" and set(lesson[0].labels) == {REST}:
                recognizer.calibrate_rest(lesson[0].emg)
            recognizer.place(session.rotation, session.mirrored)
            recognizer.learn(lesson, arm_motions=kinds(lesson, session.motions))
    with suppress(DamagedModel):  # then the band is where the last session found it
        recognizer.place(*profile.load_model().placement)
    return recognizer.model


def _base(profile: Profile, first: Session) -> Model:
    if first.base:
        return read_model(profile.path(first.base))
    # Format 1 did not keep it. It was the starter model unless the profile knows a gesture that neither has.
    starter, index = load_model(STARTER), profile.index
    taught = {gesture for session in index.sessions for gesture in session.gestures}
    if not set(starter.gestures) <= set(index.gestures) <= {*starter.gestures, *taught}:
        raise _no_calibration(profile)
    return starter


def _no_calibration(profile: Profile) -> InputError:
    return InputError(
        f"The profile {profile.name!r} holds no full calibration to train from; "
        f"make one with 'myolive calibrate \"{profile.name}\"'."
    )
