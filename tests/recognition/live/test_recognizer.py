from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import myolive
from myolive import MyoliveError, Recognizer, Recording
from myolive.acquisition.simulated.forearm import IDLE, Arm, calibration_script
from tests.recognition.arms import GESTURES, calibration, model, perform, starts

both = pytest.mark.parametrize("classifier", ["lda", "knn"])


def eventful_signal():
    """A turned band, then noise, then a dead pod: everything that changes a recognizer's state."""
    emg = np.vstack([perform(GESTURES[:2], rotation=2.3).emg, perform(("rest", "rest", "fist"), noise=12).emg])
    emg[-700:, 5] = 0
    return emg


EVENTFUL = eventful_signal()


@pytest.mark.parametrize(
    "options",
    [{}, {"classifier": "knn"}, {"smoothing_ms": 80, "unbiased": True, "filters": ("notch",), "window_ms": 250}],
)
@settings(max_examples=8)
@given(st.lists(st.integers(0, len(EVENTFUL)), max_size=300))
def test_chunking_never_changes_a_decision(options, cuts):
    recognizer = Recognizer(model(**options))
    chunked = [d for chunk in np.split(EVENTFUL, sorted(cuts)) for d in recognizer.push(chunk)]
    assert chunked == Recognizer(model(**options)).push(EVENTFUL.astype(float))


@given(st.integers(0, 2**32), st.floats(0, 1))
@settings(max_examples=15)
def test_events_are_paired_whatever_comes(seed, caution):
    random, arm, recognizer = np.random.default_rng(seed), Arm(seed), Recognizer(model(), caution=caution)
    events = []
    for _ in range(25):
        arm.hold(random.choice([*GESTURES, "rest", "strange", IDLE]))
        frames = arm.frames(random.integers(300)) * random.choice([0, 1, 1, 1, 1e9])
        for decision in recognizer.push(frames):
            assert sum(decision.probabilities.values()) == pytest.approx(1)
            assert 0 <= decision.strength <= 1
            events += decision.events
        if random.random() < 0.2:
            recognizer.interrupt()
    events += recognizer.finish()
    assert [e.type for e in events] == ["start", "end"] * (len(events) // 2)
    assert [e.gesture for e in events[::2]] == [e.gesture for e in events[1::2]]
    assert {e.gesture for e in events} <= set(GESTURES)


@both
def test_each_gesture_gives_one_event_and_idle_movement_none(classifier):
    recognizer = Recognizer(model(classifier))
    assert starts(recognizer, perform(GESTURES * 2)) == GESTURES * 2
    assert starts(recognizer, Arm(2).perform([(IDLE, 20)])) == ()


def test_one_gesture_can_follow_another_directly_or_be_brief():
    assert starts(Recognizer(model()), Arm(1).perform([("rest", 1), *((g, 1.5) for g in GESTURES)])) == GESTURES
    assert starts(Recognizer(model()), Arm(1).perform([("rest", 0.8), ("fist", 0.5)] * 3)) == ("fist",) * 3


def test_window_and_step_are_settable():
    recognizer = Recognizer(model(window_ms=150, step_ms=50))
    assert [d.sample for d in recognizer.push(Arm().frames(65))] == [30, 40, 50, 60]
    assert starts(recognizer, perform()) == GESTURES


def with_loss(recording, lost_packets):
    """The recording without the two-frame packets that this function of their number picks."""
    kept = ~lost_packets(np.arange(len(recording.emg)) // 2)
    arrived = np.flatnonzero(kept)
    gaps = {at + 1: lost for at, lost in enumerate(np.diff(arrived) - 1) if lost}
    return Recording(recording.emg[kept], recording.labels[kept], gaps=gaps)


@pytest.mark.parametrize("counted", [True, False])
@pytest.mark.parametrize(
    "lost", [lambda n: n % 10 == 9, lambda n: n % 4 == 3, lambda n: np.random.default_rng(0).random(len(n))[n] < 0.25]
)
def test_lost_packets_change_neither_the_pace_nor_the_gestures(lost, counted):
    recognizer, whole = Recognizer(myolive.train(with_loss(calibration(), lost))), perform()
    damaged, decisions = with_loss(whole, lost), []
    for start, stop in damaged.unbroken():
        recognizer.interrupt(damaged.gaps.get(start, 0) * counted)
        decisions += recognizer.push(damaged.emg[start:stop])
    assert len(decisions) / whole.seconds == pytest.approx(10, abs=0.2 if counted else 1)
    assert tuple(e.gesture for d in decisions for e in d.events if e.type == "start") == GESTURES


def test_a_longer_gap_owes_one_decision_and_the_gesture_goes_on():
    recognizer, emg = Recognizer(model()), perform(["fist"]).emg
    assert starts(recognizer, emg[:500]) == ("fist",)
    recognizer.interrupt(80)
    assert [(d.sample, d.gesture, d.events) for d in recognizer.push(emg[580:620])] == [
        (sample, "fist", ()) for sample in (501, 511, 531)
    ]
    assert [(e.type, e.gesture) for e in recognizer.finish()] == [("end", "fist")]
    assert recognizer.finish() == []


def test_an_unknown_movement_is_rejected_and_one_like_a_gesture_only_with_caution():
    recognizer, every_other_pod = Recognizer(model()), perform(["fist"]).emg * np.resize([2, 0.2], 8)
    assert starts(recognizer, np.vstack([perform().emg, every_other_pod])) == GESTURES
    recognizer.caution = 1
    assert starts(recognizer, perform([*GESTURES, "open", "open"])) == GESTURES


def test_caution_delays_a_start():
    def first_start(caution, gesture):
        recognizer = Recognizer(model())
        recognizer.caution = caution
        return next(d.sample for d in recognizer.push(perform([gesture], noise=3).emg) if d.events)

    waits = [first_start(1, gesture) - first_start(0, gesture) for gesture in GESTURES]
    assert min(waits) >= 0 < max(waits)


def test_strength_follows_effort():
    arm, recognizer, strengths = Arm(1), Recognizer(model()), []
    arm.hold("fist")
    for arm.effort in (0.6, 1.0, 2.0):
        strengths.append(np.mean([d.strength for d in recognizer.push(arm.frames(400))[-8:]]))
    assert strengths == pytest.approx([0.4, 0.65, 1], abs=0.15)


@both
@pytest.mark.parametrize("pods", [-2.5, 0.5, 1, 3.25])
def test_rotation_is_tracked_without_labels(classifier, pods):
    recognizer = Recognizer(model(classifier))
    recognizer.push(perform(rotation=pods).emg)
    assert starts(recognizer, perform(rotation=pods, seed=2)) == GESTURES
    assert (recognizer.rotation, recognizer.mirrored) == (pytest.approx(pods, abs=0.26), False)


def test_tracking_can_be_switched_off():
    recognizer = Recognizer(model(track_rotation=False))
    assert {d.rotation for d in recognizer.push(perform(rotation=2).emg)} == {0}


def test_a_long_unknown_movement_does_not_turn_the_band():
    recognizer = Recognizer(model())
    recognizer.push(perform().emg)
    recognizer.push(perform(["radial"], hold=15).emg)
    assert starts(recognizer, perform(seed=2)) == GESTURES


@both
@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("pods", [-3, 2, 4])
def test_resync_finds_any_placement_and_the_model_keeps_it(classifier, pods, mirrored):
    def worn(recording):
        emg = recording.emg[:, (6 - np.arange(8)) % 8] if mirrored else recording.emg
        return replace(recording, emg=np.roll(emg, pods, axis=1))

    recognizer = Recognizer(model(classifier))
    recognizer.resync(worn(perform(["ulnar"], seed=2)))
    later = Recognizer(recognizer.model)
    assert ((later.rotation - pods + 4) % 8 - 4, later.mirrored) == (pytest.approx(0, abs=0.26), mirrored)
    assert starts(later, worn(perform())) == GESTURES


@both
def test_calibrate_rest_adapts_to_noise(classifier):
    recognizer = Recognizer(model(classifier))
    recognizer.calibrate_rest(Arm(2, noise=12).frames(600))
    assert recognizer.noise == pytest.approx([144] * 8, rel=0.25)
    assert starts(recognizer, perform(noise=12)) == GESTURES
    assert starts(Recognizer(model(classifier, adapt_noise=False)), perform(noise=12)) != GESTURES


def test_sudden_noise_is_found_between_gestures_that_never_pause_for_long():
    recognizer = Recognizer(model())
    recognizer.push(Arm(2, noise=14).perform([("rest", 2.5), ("ulnar", 2)] * 4).emg)
    assert recognizer._wearing.fitted.context.noise == pytest.approx([14**2] * 8, rel=0.4)


def test_noise_is_tracked_up_and_down_but_a_long_hold_is_not_noise():
    recognizer = Recognizer(model())
    for noise in (15, 1.3):
        recognizer.push(Arm(2, noise=noise).frames(2000))
        assert recognizer.noise == pytest.approx([noise**2] * 8, rel=0.35)
        assert starts(recognizer, perform(noise=noise)) == GESTURES
    held = recognizer.push(Arm(3).perform([("fist", 40)]).emg)
    assert {d.gesture for d in held[40:]} == {"fist"}


@both
@pytest.mark.parametrize("fault", [[0], [5], [127, -128]])
def test_a_bad_pod_is_reported_and_worked_around(classifier, fault):
    recognizer, emg = Recognizer(model(classifier)), perform().emg
    emg[:, 2] = np.resize(fault, len(emg))
    assert recognizer.push(emg[:200])[-1].bad_channels == (2,)
    assert starts(recognizer, emg[200:]) == GESTURES
    assert recognizer.push(Arm().frames(400))[-1].bad_channels == ()
    assert starts(recognizer, perform(seed=2)) == GESTURES


def test_a_dead_band_ends_the_gesture():
    recognizer = Recognizer(model())
    recognizer.push(perform(["fist"]).emg[:600])
    last = recognizer.push(np.zeros((400, 8)))[-1]
    assert (last.gesture, last.bad_channels) == (None, tuple(range(8)))


@both
def test_learn_adds_a_gesture_and_undo_takes_it_back(classifier):
    recognizer = Recognizer(model(classifier))
    recognizer.learn([perform(["open"], seed=2)])
    assert starts(recognizer, perform([*GESTURES, "open"])) == (*GESTURES, "open")
    assert starts(recognizer, perform(["open"]).emg[:600]) == ("open",)
    assert (recognizer.undo(), recognizer.undo()) == (True, False)
    assert recognizer.model.gestures == model(classifier).gestures == GESTURES
    assert [(e.type, e.gesture) for e in recognizer.push(Arm().frames(20))[0].events] == [("end", "open")]


def test_learn_on_a_turned_band_and_of_movement_to_ignore():
    recognizer = Recognizer(model())
    recognizer.learn(perform(rotation=3, seed=2))
    assert recognizer.rotation == 3
    assert starts(Recognizer(recognizer.model), perform(["pronation"], rotation=3)) != ()
    recognizer.learn(Recording(perform(["pronation"], rotation=3, seed=3).emg, "rest"))
    assert starts(recognizer, perform(["pronation", *GESTURES], rotation=3)) == GESTURES


def test_learning_again_and_again_stays_bounded():
    recognizer = Recognizer(model())
    sizes = []
    for seed in range(30):
        recognizer.learn(perform(["fist"], seed=seed))
        sizes.append(len(recognizer.model.examples))
    assert sizes[-1] < 1.05 * sizes[-10]
    assert starts(recognizer, perform()) == GESTURES


def test_the_starter_model_resyncs_learns_and_adapts():
    recognizer = Recognizer(myolive.load_model("default"))
    # The simulated arm is unlike real ones, so one gesture does not show enough of it.
    recognizer.resync(perform(["extension", "ulnar"], rotation=2, seed=2))
    assert recognizer.model.examples is None
    recognizer.learn(perform(["open"], rotation=2, seed=3))
    assert starts(recognizer, perform([*GESTURES, "open"], rotation=2)) == (*GESTURES, "open")
    recognizer = Recognizer(myolive.load_model("default"))
    recognizer.calibrate_rest(Arm(noise=12).frames(600))
    assert starts(recognizer, perform(["rest", "fist"], noise=12)) == ("fist",)


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda r: r.push(np.zeros((20, 7))), "7 channels but 8"),
        (lambda r: r.push(np.full((20, 8), np.nan)), "NaN"),
        (lambda r: r.calibrate_rest(np.zeros((10, 8))), "too few"),
        (lambda r: r.resync(perform(["open"])), "'open' is not in the model"),
        (lambda r: r.resync(perform(["rest"])), "No gesture"),
        (lambda r: r.resync(replace(perform(["fist"]), emg=perform(["rest"]).emg)), "stayed at rest"),
        (lambda r: r.learn([replace(perform(), rate=1000)]), "1000 Hz but the model is for 200 Hz"),
        (lambda r: r.learn([Recording(perform().emg)]), "no labelled"),
        (lambda r: r.learn(perform(["open"], hold=0.04).cut(10, 700)), "too brief"),
        (lambda r: r.learn([]), "no recordings"),
        (lambda r: r.interrupt(-2), "not a number of lost frames"),
        (lambda r: r.place(float("nan")), "rotation of nan"),
        (lambda r: setattr(r, "caution", 2), "caution of 2"),
        (lambda r: Recognizer("default"), "needs a Model"),
    ],
)
def test_misuse_names_its_cause_and_changes_nothing(misuse, cause):
    recognizer, emg = Recognizer(model()), perform(["fist"]).emg
    with pytest.raises(MyoliveError, match=cause):
        misuse(recognizer)
    assert recognizer.push([]) == []
    assert recognizer.push(emg) == Recognizer(model()).push(emg)


def test_undo_keeps_a_later_resync_but_not_the_lessons_own_turn():
    recognizer = Recognizer(model())
    recognizer.learn(perform(["open"]))
    recognizer.resync(perform(["flexion"], rotation=3))
    recognizer.undo()
    assert (round(recognizer.rotation), recognizer.model.gestures) == (3, GESTURES)
    recognizer.learn(perform(rotation=-2))
    assert round(recognizer.rotation) == -2
    recognizer.undo()
    assert round(recognizer.rotation) == 3


@pytest.mark.parametrize(("before", "during"), [([0], [0]), (None, [0]), ([127, -128], [127, -128]), ([0], None)])
def test_resync_with_a_bad_pod(before, during):
    recognizer, rest, gesture = Recognizer(model()), perform([]), perform(["flexion"], rotation=4)
    for recording, fault in ((rest, before), (gesture, during)):
        if fault:
            recording.emg[:, 2] = np.resize(fault, len(recording.emg))
    recognizer.push(rest.emg)
    recognizer.resync(gesture)
    assert abs(recognizer.rotation) > 3.4
    assert not recognizer.mirrored


def test_a_dead_pod_is_worked_around_with_the_most_gestures():
    names = tuple(f"g{number}" for number in range(200))
    recognizer = Recognizer(myolive.train(Arm().perform(calibration_script(names, 1))))
    emg = perform(names[:4]).emg
    emg[:, 2] = 0
    assert starts(recognizer, emg) == names[:4]


@pytest.mark.filterwarnings("error")
def test_a_jolt_on_many_channels_does_not_end_recognition():
    random = np.random.default_rng(0)
    rest, grip = random.normal(size=(2, 4000, 32))
    emg = np.vstack([rest, grip * (1 + 20 * random.random(32))])
    recognizer = Recognizer(myolive.train(Recording(emg, ["rest"] * 4000 + ["grip"] * 4000, 1000)), caution=0)
    recognizer.push(rest[:1000] + 300 * random.normal(size=(1000, 1)))
    assert starts(recognizer, emg) == ("grip",)
