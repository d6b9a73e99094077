import pytest

from myolive.acquisition.myo.discovery import Wanted
from myolive.acquisition.myo.radio import Band
from myolive.errors import InputError
from myolive.storage.remembered_band import forget_band, remember_band, remembered_band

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
