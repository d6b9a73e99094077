from dataclasses import replace

import numpy as np
import pytest

from myolive.acquisition.simulated.forearm import Arm
from myolive.acquisition.simulated.muscles import flicked
from myolive.errors import InputError
from myolive.quality.label_faults import audit_labels, check_repetition, relabel
from myolive.recording import REST, Recording
from myolive.storage.reading import join_recordings, read_recording

# What the arm does while the prompts say: rest 1 s, fist 3 s, rest 4 s.
PROMPTS = np.repeat([REST, "fist", REST], [200, 600, 800])
ACTS = {
    None: [(REST, 1), ("fist", 3), (REST, 4)],
    "no_contraction": [(REST, 8)],
    "late_start": [(REST, 2.5), ("fist", 1.5), (REST, 4)],
    "early_release": [(REST, 1), ("fist", 1.2), (REST, 5.8)],
    "active_rest": [(REST, 1), ("fist", 3), (REST, 2), ("open", 1.2), (REST, 0.8)],
    "wrong_gesture": [(REST, 1), ("extension", 3), (REST, 4)],
}


def attempt(fault, seed=1):
    return replace(Arm(seed).perform(ACTS[fault]), labels=PROMPTS)


@pytest.fixture(scope="module")
def rest():
    return Arm(2).frames(600)


@pytest.fixture(scope="module")
def earlier():
    arm = Arm(3)
    return [arm.perform([(REST, 1), (name, 3), (REST, 2)]) for name in ("fist", "extension", "flexion") * 2]


@pytest.mark.parametrize("fault", ACTS)
def test_each_fault_is_named_and_no_other(fault, rest, earlier):
    checked = check_repetition(attempt(fault), rest, earlier)
    assert [found.kind for found in checked.faults] == ([fault] if fault else [])
    assert len(checked.problems) == bool(fault)


def test_a_good_first_repetition(rest):
    checked = check_repetition(attempt(None), rest)
    assert (checked.grade, checked.problems) == ("excellent", [])
    assert checked.contraction.onset == pytest.approx(240, abs=15)


def test_faults_carry_their_times_and_the_likely_gesture(rest, earlier):
    late, active, wrong = (
        check_repetition(attempt(fault), rest, earlier).faults[0]
        for fault in ("late_start", "active_rest", "wrong_gesture")
    )
    assert (late.start, late.stop) == pytest.approx((200, 540), abs=20)
    assert active.start == pytest.approx(1240, abs=30)
    assert wrong.message == "This looks like extension, not fist."


def test_holding_on_through_the_rest_is_not_a_skipped_prompt(rest):
    held = replace(Arm().perform([(REST, 1), ("fist", 7)]), labels=PROMPTS)
    assert [fault.kind for fault in check_repetition(held, rest).faults] == ["active_rest"]


def test_a_repetition_without_a_prompt_is_refused(rest):
    with pytest.raises(InputError, match="holds no gesture"):
        check_repetition(Recording(rest, REST), rest)


def test_clips_use_the_rest_of_another_file(earlier, rest):
    clips = [recording.cut(300, 800) for recording in earlier] + [Recording(rest, "fist"), Recording(rest, REST)]
    assert [(f.kind, f.recording) for f in audit_labels(clips).faults] == [("no_contraction", 6)]


def test_without_rest_only_a_wrong_gesture_is_found(earlier):
    clips = [recording.cut(300, 800) for recording in earlier]
    audit = audit_labels([*clips, replace(clips[1], labels="fist")])
    assert [(f.kind, f.recording) for f in audit.faults] == [("wrong_gesture", 6)]
    assert np.isnan(audit.repetitions[0].snr)


def test_relabelling_moves_gestures_and_unlabels_faults(earlier):
    recordings = [*earlier, *map(attempt, ACTS)]
    copies = dict(zip(ACTS, relabel(recordings, audit_labels(recordings))[len(earlier) :], strict=True))
    assert {fault: [span.label for span in copy.spans()][1:] for fault, copy in copies.items()} == {
        None: ["fist", REST],
        "no_contraction": ["", REST],
        "late_start": ["fist", REST],
        "early_release": ["fist", REST],
        "active_rest": ["fist", REST, "", REST],
        "wrong_gesture": ["", REST],
    }
    assert copies["late_start"].spans()[1].start == pytest.approx(540, abs=20)
    assert list(recordings[-1].labels) == list(PROMPTS)


def test_a_silent_band_made_no_contraction():
    assert check_repetition(Recording(np.zeros((1600, 8)), PROMPTS), np.zeros((400, 8))).has("no_contraction")


@pytest.mark.parametrize("person", [1, 5, 7])
def test_relabelled_prompts_come_closer_to_ninapros_own_relabelling(data, person):
    theirs = read_recording(data / f"formats/ninapro/S{person}_E1_A1.mat")
    prompts = replace(
        theirs,
        labels=np.where(
            theirs.extras["stimulus"], np.char.add("A", theirs.extras["stimulus"].astype(int).astype(str)), REST
        ),
    )
    (ours,) = relabel([prompts], audit_labels([prompts]))
    kept = ours.labels != ""
    assert np.mean((ours.labels == theirs.labels)[kept]) > np.mean(prompts.labels == theirs.labels)


def prompted(name, seconds, script, raised=0):
    """The arm does `script` from the moment of a prompt that lasts `seconds`, with 1.5 s of rest on either side."""
    arm = Arm(4)
    arm.raised = raised
    labels = np.repeat([REST, name, REST], [300, round(200 * seconds), 300])
    return Recording(arm.perform([(REST, 1.5), *script, (REST, 5)]).emg[: len(labels)], labels)


@pytest.mark.parametrize("raised", [0, 1])
@pytest.mark.parametrize(
    ("name", "brief", "script", "problem"),
    [
        ("snap", True, [("snap", 1)], None),
        ("snap", True, [(REST, 0.9), ("snap", 1)], None),
        ("fist", True, [(flicked("fist"), 1)], None),
        ("snap", True, [], "No contraction"),
        ("fist", True, [("fist", 2.6)], "make it once and let go"),
        ("fist", False, [("fist", 2.5)], None),
        ("fist", False, [(REST, 0.7), (flicked("fist"), 1)], "Only a twitch"),
    ],
)
def test_a_gesture_is_checked_as_the_kind_it_was_marked(rest, name, brief, script, problem, raised):
    repetition = prompted(name, 1.5 if brief else 2.5, script, raised)
    problems = check_repetition(repetition, rest, brief={name} if brief else ()).problems
    assert [problem in said for said in problems] == ([True] if problem else [])


@pytest.mark.parametrize(("seconds", "refused"), [(2.5, False), (1.2, True), (0.6, True)])
def test_a_hold_that_sinks_after_its_first_effort_lasts_until_it_is_let_go(rest, seconds, refused):
    held, resting = prompted("fist", 2.5, [("fist", 2.5)]), prompted("fist", 2.5, [])
    effort = np.zeros((len(held.emg), 1))
    effort[300 : 300 + round(200 * seconds)] = 0.3
    effort[300:420] = 2
    assert bool(check_repetition(replace(held, emg=resting.emg + effort * held.emg), rest).problems) == refused


def test_brief_gestures_are_found_in_their_clips_and_relabelled_to_them(rest):
    arm = Arm(5)
    clips = [replace(arm.perform([(REST, lead), ("snap", 1), (REST, 2 - lead)]), labels="snap") for lead in (0.2, 1.4)]
    audit = audit_labels(clips := [*clips, Recording(rest, REST)])
    assert audit.faults == []
    assert [r.contraction.onset for r in audit.repetitions] == pytest.approx([80, 320], abs=30)
    copies = relabel(clips, audit)
    assert [span.label for span in copies[1].spans()] == [REST, "snap", REST]
    assert [(r.brief, r.faults) for r in audit_labels(copies).repetitions] == [(True, [])] * 2


@pytest.mark.parametrize(("late", "faults"), [(1, ["late_start"]), (4, [])])
def test_rest_at_the_start_of_a_clip_is_a_fault_unless_most_clips_have_it(rest, late, faults):
    scripts = [[(REST, 1.5), ("fist", 3)]] * late + [[("fist", 4.5)]] * (4 - late)
    clips = [replace(Arm(seed).perform(script), labels="fist") for seed, script in enumerate(scripts)]
    clips.append(Recording(rest, REST))
    for recordings in (clips, [join_recordings(clips, "takes.json")]):
        assert [fault.kind for fault in audit_labels(recordings).faults] == faults
