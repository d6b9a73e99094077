"""What an evaluation comes to, and what to do about it, in plain words."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from myolive.evaluation.reports.page import Tone, counted
from myolive.evaluation.scoring import Moment, Tally

# Percent of gestures that were clean, and false starts a minute of rest.
_RELIABLE, _USABLE = 90, 75
_FEW_FALSE_STARTS = 0.5
_ENOUGH_GESTURES = 15
_FAR_BEHIND = 15
_MOST_NAMED = 3


class Conditions(NamedTuple):
    """A model that was tested as it is has no `split`, and knows only the `known` gestures."""

    split: str | None
    resynced: bool
    known: Sequence[str] | None


def verdict(people: Mapping[str, Tally]) -> tuple[str, Tone]:
    total = sum(people.values(), Tally())
    clean, gestures = total.outcomes["clean"], total.outcomes.total()
    sentences = []
    if gestures:
        sentences.append(
            f"{clean} of {counted(gestures, 'gesture')} ({clean / gestures:.0%}) gave exactly one event, the right one."
        )
    if seconds := total.rest_seconds:
        rest = f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} minutes"
        false = counted(total.false_starts, "false start") if total.false_starts else "no false start"
        sentences.append(f"There {'were' if total.false_starts > 1 else 'was'} {false} in {rest} of rest.")
    if not gestures:
        return " ".join(["No gesture was tested.", *sentences]), ""
    if gestures < _ENOUGH_GESTURES:
        sentences.append(f"Record {_ENOUGH_GESTURES} gestures or more to be sure.")
    if 100 * clean < _USABLE * gestures:
        return " ".join(["Recognition is not reliable yet.", *sentences]), "bad"
    if 100 * clean < _RELIABLE * gestures or _restless(total):
        return " ".join(["Recognition is usable, and worth improving.", *sentences]), "warn"
    return " ".join(["Recognition is reliable.", *sentences]), "good"


def advice(people: Mapping[str, Tally], conditions: Conditions) -> list[str]:
    """The things to try, the likeliest to help first."""
    total = sum(people.values(), Tally())
    by_gesture = defaultdict(list)
    for moment in total.moments:
        if moment.verdict != "false":
            by_gesture[moment.label].append(moment)
    unknown = [] if conditions.known is None else sorted(set(by_gesture) - set(conditions.known))
    poor = total.figures()["clean"] < _RELIABLE

    steps = []
    if unknown:
        steps.append(
            f"The model does not know {_some(unknown)}, so those count as mistakes. If it knows them by other names, "
            "rename them with --names."
        )
    if poor and conditions.split != "repetition" and not conditions.resynced:
        steps.append("The band may have sat at another angle. Add --resync GESTURE to see what one resync would gain.")
    steps += _weakest_gestures({name: moments for name, moments in by_gesture.items() if name not in unknown})
    if _restless(total):
        [(name, count)] = Counter(m.heard[0] for m in total.moments if m.verdict == "false").most_common(1)
        steps.append(
            f"Rest was taken for {name} {counted(count, 'time')}. Record more of the arm's everyday movement, "
            "labelled rest, so that training learns to ignore it."
        )
    steps += _weakest_people(people)
    if poor:
        steps.append("Run 'myolive quality' on the same recordings to look for loose pods and wrong labels.")
    elif conditions.split == "repetition":
        steps.append(
            "These figures hold while the band stays on. To see how another day goes, record a second wearing and "
            "add --split wearing."
        )
    return steps


def _restless(tally: Tally) -> bool:
    """One false start in a short recording says little about their rate."""
    return tally.false_starts > max(1, _FEW_FALSE_STARTS * tally.rest_seconds / 60)


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:_MOST_NAMED]) + (f" and {len(names) - _MOST_NAMED} more" if names[_MOST_NAMED:] else "")


def _weakest_gestures(by_gesture: Mapping[str, Sequence[Moment]]) -> Iterator[str]:
    shares = {name: 100 * np.mean([m.verdict == "clean" for m in moments]) for name, moments in by_gesture.items()}
    for name in sorted((name for name in shares if shares[name] < _RELIABLE), key=shares.__getitem__)[:_MOST_NAMED]:
        failed = [moment for moment in by_gesture[name] if moment.verdict != "clean"]
        # What went wrong each time: another gesture, the same one again, or nothing at all.
        causes = Counter(next((heard for heard in m.heard if heard != name), name if m.heard else None) for m in failed)
        [(cause, count)] = causes.most_common(1)
        often = f"in {count} of {counted(len(by_gesture[name]), 'repetition')}"
        if cause is None:
            yield f"{name} gave no event {often}. Make it more firmly, and the same way each time."
        elif cause == name:
            yield f"{name} started more than once {often}. Make it in one steady effort, and let go gently."
        else:
            yield f"{name} set off {cause} {often}. Make the two less alike, or leave one of them out."


def _weakest_people(people: Mapping[str, Tally]) -> Iterator[str]:
    shares = {person: tally.figures()["clean"] for person, tally in people.items() if tally.outcomes}
    usual = np.median(list(shares.values()) or [0])
    if behind := sorted((person for person in shares if shares[person] < usual - _FAR_BEHIND), key=shares.__getitem__):
        named = _some([f"{person} ({shares[person]:.0f}% clean)" for person in behind])
        yield f"Look first at the recordings of {named}, far behind the typical {usual:.0f}%."
