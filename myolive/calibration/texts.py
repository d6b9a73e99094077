"""What the user is told at each step."""

from collections.abc import Sequence

from myolive.acquisition.simulated.muscles import IDLE
from myolive.calibration.plan import FIT, GESTURES, POSITION, Phase, Plan, Task
from myolive.calibration.snapshot import Trial
from myolive.recording import REST

_STILL = {
    FIT: ("Checking the fit", "Wear the band snugly on the thickest part of your forearm, and relax."),
    REST: ("Rest", "Let your arm lie still, with the hand loose."),
    IDLE: ("Everyday movement", "Move as you usually would: reach, type, use the mouse. Make none of the gestures."),
}
DONE = {
    "full": "The new model is saved.",
    "touchup": "The model has learned today's repetitions and is saved.",
    "resync": "The model now knows where the band sits.",
}


def describe_task(task: Task, phase: Phase, plan: Plan, trying_out: bool) -> tuple[str, str]:
    """A title and an instruction."""
    if not task.is_gesture:
        title, instruction = _STILL[task.label]
        return title, "Relax." if phase == "relax" else instruction
    if phase == "relax":
        return "Relax", "Let your hand go loose."
    how = GESTURES.get(task.label, "Make the gesture firmly, the same way each time.")
    if phase == "hold":
        return f"Hold: {task.label}", how
    if task.number == POSITION:
        how += " This one shows where the band sits now."
    elif plan.repetitions > 1 and not trying_out:
        how += f" Repetition {task.number + 1} of {plan.repetitions}."
    return f"Get ready: {task.label}", how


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
