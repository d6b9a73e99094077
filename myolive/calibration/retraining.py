"""A profile's model made again from the recordings kept beside it."""

from dataclasses import asdict

from myolive.errors import InputError
from myolive.recognition.live.recognizer import Recognizer
from myolive.recognition.model.model import Model
from myolive.recognition.training.train import train
from myolive.storage.profiles.profile import Profile


def can_retrain(profile: Profile) -> bool:
    return any(session.kind == "full" for session in profile.index.sessions[:1])


def retrain(profile: Profile, classifier: str) -> Model:
    """Train on the calibration, learn each touch-up and correction where the band then sat, and save the result."""
    if not can_retrain(profile):
        raise InputError(f"The profile {profile.name!r} holds no full calibration to train from; make one first.")
    try:
        old = Recognizer(profile.load_model())
    except InputError:
        old = None  # retraining is the remedy for a damaged model
    sessions = profile.index.sessions
    recordings = [[profile.load_recording(entry.file) for entry in session.entries] for session in sessions]
    options = {**(asdict(old.model.settings) if old else {}), "classifier": classifier}
    recognizer = Recognizer(train(recordings[0], **options))
    for session, lesson in zip(sessions[1:], recordings[1:], strict=True):
        if session.kind == "touchup":
            recognizer.calibrate_rest(lesson[0].emg)
        recognizer.place(session.rotation, session.mirrored)
        recognizer.learn(lesson)
    if old:
        recognizer.place(old.rotation, old.mirrored)
    profile.save_model(model := recognizer.model)
    return model
