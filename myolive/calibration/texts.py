"""What the user is told at each step."""

from collections.abc import Sequence

from myolive.acquisition.simulated.muscles import IDLE
from myolive.calibration.plan import FIT, GESTURES, POSITION, Phase, Plan, Posture, Task
from myolive.calibration.snapshot import Trial
from myolive.recording import REST

HOW_TO_WEAR = (
    "Wear the band on the thickest part of your forearm. With your palm down, the logo faces up "
    "and the status light points toward your hand."
)
_POSTURES: dict[Posture, str] = {
    "": "Bring your arm back to where it usually is.",
    "raised": "Hold your arm out in front, at shoulder height.",
    "lowered": "Let your arm hang by your side.",
}
_STILL = {
    FIT: ("Checking the fit", "Relax, while each of the band's pods (its sensors) is checked for contact."),
    REST: ("Rest", "Let your arm lie still, with the hand loose."),
    IDLE: ("Everyday movement", "Move as you usually would: reach, type, use the mouse. Make none of the gestures."),
}
DONE = {
    "full": "The new model is saved.",
    "touchup": "The model has learned today's repetitions and is saved.",
    "resync": "The model now knows where the band sits.",
    "study": "The session is recorded.",
}


def describe_task(task: Task, phase: Phase, plan: Plan, trying_out: bool, posture: Posture) -> tuple[str, str]:
    """A title and an instruction. `posture` is where the arm was for the last task."""
    if not task.is_gesture:
        title, instruction = _STILL[task.label]
        return title, "Relax." if phase == "relax" else instruction
    if phase == "relax" and task.motion:
        return "Relax", "Bring your arm back slowly, and let your hand go loose."
    if phase == "relax":
        return "Relax", f"Let your hand go loose{f', with the arm still {task.posture}' if task.posture else ''}."
    what = f"{task.label}, arm {task.posture}" if task.posture else task.label
    usual = (
        "Make the movement once, the same way each time, and then keep still."
        if task.motion
        else "Make the gesture firmly, the same way each time."
    )
    how = GESTURES.get(task.label, usual)
    if task.brief and not task.motion:
        how += " Let go at once."
    if phase == "hold":
        return f"{'Now' if task.brief else 'Hold'}: {what}", how
    if task.posture != posture:
        how = f"{_POSTURES[task.posture]} {how}"
    elif task.number == POSITION:
        how += " This one shows where the band sits now."
    elif plan.count(task.label) > 1 and not trying_out:
        how += f" Repetition {task.number + 1} of {plan.count(task.label)}."
    return f"Get ready: {what}", how


def describe_trial(trial: Trial) -> str:
    if trial.correct:
        return f"{trial.gesture}: recognised."
    if not trial.heard:
        return f"{trial.gesture}: missed."
    return f"{trial.gesture}: recognised as {', then '.join(trial.heard)}."


def describe_score(trials: Sequence[Trial]) -> tuple[str, str]:
    wrong = dict.fromkeys(trial.gesture for trial in trials if not trial.correct)
    advice = f"Not every time: {', '.join(wrong)}. Redo, or save it as it is." if wrong else "It is ready to use."
    return f"{sum(trial.correct for trial in trials)} of {len(trials)} recognised", advice
