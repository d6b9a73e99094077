"""The report of `myolive evaluate`: the verdict, figures by person and by candidate, mistakes and confusion."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from myolive.evaluation.reports.mistakes import add_mistakes, mistakes_in
from myolive.evaluation.reports.page import Cell, Report, counted, shortened
from myolive.evaluation.reports.verdict import Conditions, advice, verdict
from myolive.evaluation.scoring import Tally
from myolive.evaluation.trials import Outcome, has_single_holds
from myolive.recording import REST
from myolive.storage.wearings import Wearing, by_person

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Heading and decimal places of the figures shown in tables; the JSON has them all.
_COLUMNS = {
    "accuracy": ("Accuracy\n%", 1),
    "balanced": ("Balanced\n%", 1),
    "clean": ("Clean\n%", 1),
    "held": ("Held\n%", 1),
    "released": ("Released\n%", 1),
    "false_per_min": ("False\n/min", 2),
    "delay_ms": ("Delay\nms", 0),
}
_LEGEND = (
    "Accuracy is the share of the signal's short windows that were named rightly, leaving out those in which the arm "
    "was not yet, or no longer, doing what the label says. Balanced is the same with every label counting equally. "
    "Clean is the share of gestures that gave exactly one start event, the right one. Held and released are the time "
    "spent in the right state during a hold and after a gesture. False counts starts during rest. The delay runs from "
    "the muscles' onset to the start event."
)
_WIDEST_TERMINAL_MATRIX = 16


def open_report(title: str, wearings: Sequence[Wearing]) -> Report:
    """A report that begins by saying what it rests on."""
    people = by_person(wearings)
    recordings = [recording for wearing in wearings for recording in wearing.recordings]
    simulated = any(recording.simulated for recording in recordings)
    names = {person: [wearing.name for wearing in own] for person, own in people.items()}
    report = Report(title, {"version": 1, "wearings": names, "simulated": simulated})
    report.text(
        f"{counted(len(people), 'person', 'people')}, {counted(len(wearings), 'wearing')}, "
        f"{sum(recording.seconds for recording in recordings) / 60:.1f} minutes of signal."
    )
    if simulated:
        report.text("Simulated signal is included, so these figures say nothing about real use.", "warn")
    return report


def add_skipped(report: Report, skipped: Sequence[str]) -> None:
    report.data["skipped"] = list(skipped)
    if skipped:
        report.heading("Left out")
        report.bullets(skipped)


def warn_of_single_holds(report: Report, wearings: Sequence[Wearing]) -> None:
    """For a report whose split is by repetition."""
    names = report.data["single_holds"] = [wearing.name for wearing in wearings if has_single_holds(wearing.recordings)]
    if names:
        report.text(
            f"In {', '.join(names)} each gesture is made only once, so consecutive parts of each hold stand in for "
            "repetitions. That flatters the figures; record two or more repetitions.",
            "warn",
        )


def over_people(tallies: Mapping[str, Tally]) -> dict[str, float]:
    """The mean of each figure over the people who have it; for the delay, the median."""
    rows = [tally.figures() for tally in tallies.values()]
    known = {name: [row[name] for row in rows if np.isfinite(row[name])] for name in rows[0]}
    return {
        name: float(np.median(values) if name == "delay_ms" else np.mean(values)) if values else np.nan
        for name, values in known.items()
    }


def _most_accurate(outcome: Outcome) -> str:
    return max(outcome.tallies, key=lambda name: over_people(outcome.tallies[name])["accuracy"])


def add_verdict(report: Report, outcome: Outcome, conditions: Conditions) -> None:
    best = _most_accurate(outcome)
    (sentence, tone), steps = verdict(outcome.tallies[best]), advice(outcome.tallies[best], conditions)
    if len(outcome.tallies) > 1:
        sentence += f" That is with {best}, the most accurate of the {len(outcome.tallies)} that were tried."
    report.data |= {"verdict": sentence, "advice": steps}
    report.text(sentence, tone)
    if steps:
        report.heading("Advice")
        report.bullets(steps)


def add_outcome(report: Report, outcome: Outcome, wearings: Sequence[Wearing]) -> None:
    """One candidate is shown in full; of several, a comparison and then the most accurate in full."""
    means = {name: over_people(tallies) for name, tallies in outcome.tallies.items()}
    report.data["results"] = [
        {
            "name": name,
            **means[name],
            "people": {person: tally.figures() for person, tally in tallies.items()},
            "confusion": dict(zip(("labels", "counts"), _confusion(tallies), strict=True)),
            "mistakes": [moment._asdict() for moment in mistakes_in(tallies, wearings)],
        }
        for name, tallies in outcome.tallies.items()
    ]
    best = _most_accurate(outcome)
    if len(means) > 1:
        report.heading("Comparison")
        _add_figures(report, "", means, "Means over people.")
        _add_bars(report, outcome.tallies, "Bars are means, and dots are people.")
    report.heading(f"Most accurate: {best}" if len(means) > 1 else f"Figures for {best}")
    people = outcome.tallies[best]
    rows = {person: tally.figures() for person, tally in people.items()}
    _add_figures(report, "Person", rows | ({"All": means[best]} if len(rows) > 1 else {}), "")
    if (strict := means[best]["all_windows"]) != means[best]["accuracy"]:
        report.text(f"Counting even the windows in which the arm did not follow its label, accuracy is {strict:.1f}%.")
    if np.isfinite(means[best]["clean"]):
        report.text(
            "Of the gestures, {clean:.1f}% were clean, {extra:.1f}% gave the right start and more, {wrong:.1f}% only "
            "wrong ones and {missed:.1f}% none.".format(**means[best])
        )
    if len(means) == 1 and len(people) > 1:
        _add_bars(report, {person: {person: tally} for person, tally in people.items()}, "Each person.")
    report.text(_LEGEND)
    add_mistakes(report, people, wearings)
    _add_confusion(report, *_confusion(people))
    add_skipped(report, outcome.skipped)


def _add_figures(report: Report, heading: str, rows: Mapping[str, Mapping[str, float]], caption: str) -> None:
    shown = [name for name in _COLUMNS if any(np.isfinite(row[name]) for row in rows.values())]
    report.table(
        [heading, *(_COLUMNS[name][0] for name in shown)],
        [[title, *(row[name] for name in shown)] for title, row in rows.items()],
        caption,
        digits=[0, *(_COLUMNS[name][1] for name in shown)],
    )


def _add_bars(report: Report, groups: Mapping[str, Mapping[str, Tally]], caption: str) -> None:
    def draw(figure: "Figure") -> None:
        panels = {"accuracy": "Window accuracy (%)", "clean": "Clean events (%)"}
        for axes, (name, title) in zip(figure.subplots(1, 2, sharey=True), panels.items(), strict=True):
            axes.barh(list(groups), [over_people(tallies)[name] for tallies in groups.values()], alpha=0.6)
            for row, tallies in enumerate(groups.values()):
                if len(tallies) > 1:
                    values = [tally.figures()[name] for tally in tallies.values()]
                    axes.plot(values, [row] * len(values), ".", color="#222222", clip_on=False)
            axes.set(xlim=(0, 100), xlabel=title, ylim=(len(groups) - 0.4, -0.6))

    report.plot(draw, caption, (9, min(0.9 + 0.28 * len(groups), 30)))


def _confusion(tallies: Mapping[str, Tally]) -> tuple[list[str], np.ndarray]:
    counts = sum(tallies.values(), Tally()).confusion
    # By length among names that differ only in a number, so that A2 comes before A10.
    labels = sorted(
        {name for pair in counts for name in pair},
        key=lambda name: (name != REST, name.rstrip("0123456789"), len(name), name),
    )
    return labels, np.array([[counts[label, decided] for decided in labels] for label in labels], dtype=int)


def _add_confusion(report: Report, labels: list[str], counts: np.ndarray) -> None:
    if not labels:
        return
    shares = 100 * counts / np.maximum(counts.sum(1, keepdims=True), 1)
    report.heading("Confusion")
    report.table(
        ["", *(f"{number}" for number in range(1, len(labels) + 1))],
        [
            [f"{i + 1} {label}", *(Cell(x, "good" if i == j else "bad" if x >= 10 else "") for j, x in enumerate(row))]
            for i, (label, row) in enumerate(zip(labels, shares, strict=True))
            if row.any()
        ],
        "Percent of each label's windows (rows) by decision (columns), over everyone.",
        digits=0,
        terminal=len(labels) <= _WIDEST_TERMINAL_MATRIX,
        page=False,
    )
    mistakes = shares * (1 - np.eye(len(labels)))
    label, decided = np.unravel_index(mistakes.argmax(), mistakes.shape)
    if mistakes.max() >= 0.5:
        report.text(f"The commonest mistake: {mistakes.max():.0f}% of {labels[label]} was taken for {labels[decided]}.")

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        # The square root keeps small confusions visible.
        axes.imshow(np.sqrt(shares), cmap="Blues", vmin=0, vmax=10)
        short = [shortened(name) for name in labels]
        axes.set_xticks(range(len(labels)), short, rotation=45, ha="right", rotation_mode="anchor")
        axes.set_yticks(range(len(labels)), short)
        axes.set(xlabel="Decision", ylabel="Label")
        for i, j in np.argwhere(shares >= 0.5) if len(labels) <= 30 else ():
            colour = "white" if shares[i, j] > 40 else "black"
            axes.text(j, i, f"{shares[i, j]:.0f}", ha="center", va="center", color=colour, fontsize=8)

    report.plot(
        draw,
        "Percent of each label's windows (rows) by decision (columns), over everyone.",
        (9, min(2.2 + 0.3 * len(labels), 9)),
    )
