from dataclasses import replace

import numpy as np
import pytest

from myolive.acquisition.simulated.forearm import Arm
from myolive.errors import InputError
from myolive.quality.label_faults import audit_labels, check_repetition, relabel
from myolive.recording import REST, Recording
from myolive.storage.reading import read_recording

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
