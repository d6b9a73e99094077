import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from myolive.acquisition.myo.radio import Band, Wanted
from myolive.errors import InputError
from myolive.storage.remembered_band import forget_band, remember_band, remembered_band, remembered_bands

BAND = Band("Myo", "D0:0D:00:00:00:01", "dongle", "/dev/ttyACM0")


def test_the_band_is_kept_without_its_port_until_forgotten():
    remember_band(BAND)
    assert remembered_band() == Wanted("dongle", address=BAND.address)
    forget_band()
    assert remembered_band() is None


@pytest.mark.parametrize("content", [b"", b"\xff", b"[]", b"[" * 9999, b'{"transport": "ble", "address": 3}'], ids=len)
def test_a_damaged_file_is_no_band(home, content):
    (home / "band.json").write_bytes(content)
    assert remembered_band() is None


def test_a_newer_format_is_refused_by_name(home):
    (home / "band.json").write_text('{"version": 2}')
    with pytest.raises(InputError, match="format version 2"):
        remembered_band()


def test_a_folder_that_cannot_be_written_only_warns(home, monkeypatch, caplog):
    (home / "file").touch()
    monkeypatch.setenv("MYOLIVE_HOME", str(home / "file"))
    remember_band(BAND)
    assert "cannot be remembered" in caplog.text


def test_the_released_file_opens_and_keeps_its_band_beside_named_ones(home):
    released = {"format": "myolive-band", "version": 1, "transport": "ble", "address": "D0:0D:00:00:00:09"}
    (home / "band.json").write_text(json.dumps(released, indent=1))
    remember_band(BAND, "../left")
    assert remembered_bands() == {
        "": Wanted("ble", address="D0:0D:00:00:00:09"),
        "../left": Wanted("dongle", address=BAND.address),
    }
    assert json.loads((home / "band.json").read_text()).items() >= released.items()


def test_a_band_has_one_name():
    for name in ("", "left", "right"):
        remember_band(BAND, name)
    assert set(remembered_bands()) == {"", "right"}


def test_bands_that_connect_at_once_are_all_kept_up_to_a_limit():
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda number: remember_band(Band("", str(number), "ble"), f"band{number}"), range(40)))
    assert len(remembered_bands()) == 32
