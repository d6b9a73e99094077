import pytest

from myolive.acquisition.myo.discovery import Wanted
from myolive.engine.choosing.sources import make_source, parse_armband
from myolive.errors import InputError
from tests.storage.recording_files import EMG, text

MAC, UUID = "D0:0D:00:00:00:0A", "0A1B2C3D-0000-1111-2222-333344445555"


@pytest.mark.parametrize(
    ("spec", "wanted"),
    [
        (None, Wanted()),
        ("dongle", Wanted("dongle")),
        ("dongle:COM3", Wanted("dongle", "COM3")),
        ("dongle:/dev/serial/by-path/pci-0:1.0", Wanted("dongle", "/dev/serial/by-path/pci-0:1.0")),
        (f"dongle:COM3@{MAC}", Wanted("dongle", "COM3", MAC)),
        (f"dongle:@{MAC}", Wanted("dongle", "", MAC)),
        ("ble:d0-0d-00-00-00-0a", Wanted("ble", address=MAC)),
        (f"ble:{UUID.lower()}", Wanted("ble", address=UUID)),
    ],
)
def test_armband_forms(spec, wanted):
    assert parse_armband(spec) == wanted


@pytest.mark.parametrize("spec", ["", "usb", "lsl", "replay:", "sim:1", "ble:my band", f"dongle:@{UUID}"])
def test_bad_text_is_refused_before_anything_connects(spec):
    with pytest.raises(InputError, match="is not a"):
        make_source(spec)


def test_replay_passes_overrides_to_the_reader(tmp_path):
    path = tmp_path / "signal.csv"
    path.write_text(
        "\n".join(",".join(str((row * 7 + column * 3) % 11 - 5) for column in range(8)) for row in range(99))
    )
    assert make_source(f"replay:{path}", reading={"rate": 1000}).recording.rate == 1000


def test_a_replay_may_name_the_home_folder(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    (tmp_path / "a.csv").write_text(text(EMG))
    assert make_source("replay:~/a.csv").recording.emg.shape == EMG.shape
