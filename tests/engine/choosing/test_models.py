from myolive import Recording, train
from myolive.acquisition.simulated.forearm import Arm, calibration_script
from myolive.engine.choosing.models import choose_model
from myolive.storage.profiles.profile import create_profile
from tests.feed.rig import model


def test_a_newcomer_gets_the_starter_model():
    choice = choose_model(None, "ble")
    assert ("starter" in choice.description, choice.model.simulated, choice.profile) == (True, False, None)


def test_a_name_comes_first_then_the_simulator_then_the_last_real_profile(tmp_path):
    ana, ben = create_profile("ana"), create_profile("ben")
    performed = Arm().perform(calibration_script(["fist"]))
    ben.save_model(train([Recording(performed.emg, performed.labels)]))  # not marked as simulated
    ana.save_model(model())
    model().save(tmp_path / "me.model")
    ana.mark_used()
    assert choose_model(None, None).profile == ben
    assert choose_model("ana", "sim").profile == ana
    assert "me.model" in choose_model(tmp_path / "me.model", None).description
    assert "radial" in choose_model(None, "sim").model.gestures
