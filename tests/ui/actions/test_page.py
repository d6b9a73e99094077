from pathlib import Path

import pytest
from pyqtgraph.Qt import QtCore, QtWidgets

from myolive.actions.backends.outputs import Outputs
from myolive.actions.sets import library
from myolive.actions.sets.action_set import Action, Binding, Controller, Knob
from myolive.actions.sets.file import read_set
from myolive.engine.live.lock import LockSettings
from myolive.errors import DeviceError
from myolive.ui.actions import cards, rehearsal
from myolive.ui.state.shelf import Shelf
from tests.actions.receivers import press_both_shifts
from tests.ui.driver import CONTROL

Qt = QtCore.Qt
STORED = Path(__file__).parents[2] / "stored"


def pick(picker, text):
    assert picker.isVisible()
    picker.setCurrentIndex(at := picker.findText(text))
    assert at >= 0
    picker.activated.emit(at)


def switch_on(app, page):
    app.click("Switch on", page)
    app.until(lambda: page.controller.runner)


def hold_a_key(app, page, desktop):
    page.controller.shelf.edit(lambda actions: actions.with_binding("fist", Binding(Action("key", ("a",), "hold"))))
    switch_on(app, page)
    app.session.simulator.hold("fist")
    app.until(desktop.any_down)


def test_editing_a_preset_keeps_a_set_of_ones_own(app, page, qtbot):
    fist, opened = page.rows["fist"], page.rows["open"]
    pick(fist.kind, "Key")
    qtbot.keyClick(fist.key, "q", CONTROL)
    pick(fist.mode, "Repeat")
    pick(opened.kind, "MIDI note")
    pick(opened.value, "A4 (69)")
    pick(opened.knob, "Controller")
    pick(opened.way, "raising, back")
    pick(opened.number, "7 volume")
    app.click(page.pointer.moves)
    page.pointer.speed.setValue(50)
    pick(page.lock.gesture, "Unlock with ulnar")
    app.click("Add a controller", page)
    assert fist.key.text() == "Ctrl+Q"
    kept = Shelf("").actions
    assert (kept.name, kept.pointer, kept.lock) == ("My slides", 50, LockSettings("ulnar", 5))
    assert kept.controllers == (Controller(1, "pitch"),)
    assert kept.gestures == {
        **library.preset("slides").gestures,
        "fist": Binding(Action("key", ("ctrl", "q"), "repeat")),
        "open": Binding(Action("note", 69, "hold"), Knob(7, "pitch", reverse=True)),
    }
    for key, name in ((Qt.Key.Key_Shift, "shift"), (Qt.Key.Key_Tab, "tab"), (Qt.Key.Key_Return, "enter")):
        app.click(fist.key)
        qtbot.keyClick(fist.key, key)
        assert Shelf("").actions.binding("fist").action.value == (name,)


def test_two_windows_keep_each_others_edits():
    Shelf("").add_empty()
    one, other = Shelf(""), Shelf("")
    for shelf, gesture in ((one, "fist"), (other, "open")):
        shelf.edit(lambda actions, gesture=gesture: actions.with_binding(gesture, Binding(Action("note", 1, "hold"))))
    assert list(Shelf("").actions.gestures) == ["fist", "open"]


def test_starting_on_remembers_the_file_that_is_shown():
    shelf = Shelf("")
    shelf.borrow(str(STORED / "format2.toml"), None)
    shelf.start_on(True)
    assert (Shelf("").actions, Shelf("").choices.on_at_start) == (shelf.actions, True)


def test_import_export_rename_and_delete(app, page, answer_with, tmp_path):
    answer_with(STORED / "format2.toml")
    app.pick(page.bar.more, "Import…")
    assert page.bar.sets.currentText() == "Every form"
    area = page.findChild(QtWidgets.QScrollArea)
    app.window.resize(1024, 600)
    app.until(lambda: area.width() < 1024 and area.widget().minimumSizeHint().width() <= area.viewport().width())
    answer_with(tmp_path / "out.toml")
    app.pick(page.bar.more, "Export…")
    assert read_set(tmp_path / "out.toml") == read_set(STORED / "format2.toml")
    app.pick(page.bar.more, "Rename…")
    app.type(page.bar.findChild(QtWidgets.QLineEdit), "<b>x")
    app.click("OK", page)
    assert library.kept_names() == [page.bar.sets.currentText()] == ["<b>x"]
    app.pick(page.bar.more, "Delete…")
    app.click("Delete", page)
    assert (library.kept_names(), page.bar.sets.currentText()) == ([], "Slides (preset)")


def test_try_turns_a_slide_and_both_shift_keys_stop(desktop, app, page, monkeypatch):
    monkeypatch.setattr(rehearsal, "COUNTDOWN_SECONDS", 0)
    sent = []
    page.controller.sent.connect(sent.append)
    switch_on(app, page)
    app.click(page.rows["extension"].trial)
    assert not page.rows["extension"].trial.isEnabled()
    app.until(lambda: sent and desktop.keys()[-1:] == ["-Page_Down"])
    assert sent[-1] == "extension: Page Down"
    press_both_shifts(desktop)
    app.until_notice("both Shift keys")
    assert page.switch.text() == "Switch on"
    switch_on(app, page)
    assert not app.window.notice.texts


def test_a_missing_midi_system_is_no_longer_reported_once_a_port_is_open(app, page, monkeypatch):
    def absent():
        raise DeviceError("There is no MIDI system.")

    def reported():
        return any("no MIDI system" in words.text() for words in page.midi.findChildren(QtWidgets.QLabel))

    monkeypatch.setattr(cards, "midi_ports", absent)
    page.controller.shelf.add_empty()
    app.click("Find ports", page)
    app.until(reported)
    monkeypatch.setattr(cards, "midi_ports", lambda: ["synth"])
    monkeypatch.setattr(Outputs, "midi_port", property(lambda _: "myolive", lambda *_: None), raising=False)
    switch_on(app, page)
    app.until(lambda: not reported() and page.midi.port.findText("synth") >= 0)


def test_a_calibration_lets_go_and_sends_nothing(desktop, app, page):
    hold_a_key(app, page, desktop)
    app.session.begin_calibration()
    app.until(lambda: not desktop.any_down())
    before = list(desktop.keys())
    for gesture in ("flexion", "fist"):
        app.session.simulator.hold(gesture)
        app.until(lambda gesture=gesture: getattr(app.session.engine.status.active, "gesture", None) == gesture)
    runner = page.controller.runner
    runner.stop(at_once=False)
    runner.thread.join()
    assert desktop.keys() == before


def test_a_replay_that_was_not_asked_for_switches_them_off(desktop, app, page):
    hold_a_key(app, page, desktop)
    app.session.connect_to(f"replay:{STORED / 'format1.csv'}")
    app.until(lambda: not page.controller.on and not desktop.any_down())
    page.controller.shelf.choose(on_at_start=True)
    page.controller.restore()
    assert not page.controller.on
    assert desktop.keys()[-2:] == ["+a", "-a"]


def test_a_sets_lock_lasts_while_it_is_on(desktop, app, page):
    app.session.set_lock(own := LockSettings("open"))
    page.controller.open(str(STORED / "format1.toml"), None)
    assert app.session.engine.status.lock == LockSettings("fist", 5)
    assert page.bar.sets.currentText() == "format1 (file)"
    app.click("Switch off", page)
    assert app.session.engine.status.lock == own


@pytest.fixture
def no_desktop(monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.setenv("PYNPUT_BACKEND", "xorg")
    monkeypatch.setenv("WAYLAND_DISPLAY", "none")


def test_wayland_and_a_missing_desktop_are_explained(no_desktop, app, page):
    assert "XWayland" in page.warning.text()
    app.click("Switch on", page)
    app.until(lambda: not page.controller.on)
    app.until(lambda: any("no desktop" in text or "pynput" in text for text in app.window.notice.texts))


def test_the_page_shows_and_changes_the_windows_lock_and_try_goes_through_it(desktop, app, page):
    app.session.set_lock(LockSettings("open", 30))
    app.until(lambda: "Locked now" in page.lock.state.text())
    assert page.lock.gesture.currentText() == "Unlock with open"
    app.click(page.rows["extension"].trial)
    app.until_logged("Sent for extension")
    assert any("open started" in line for line in app.log())
    pick(page.lock.gesture, "No lock")
    assert app.session.engine.status.lock is None


def test_a_lock_chosen_in_the_window_replaces_the_sets(app, page):
    pick(page.lock.gesture, "Unlock with ulnar")
    assert app.session.engine.status.lock.gesture == "ulnar"
    app.session.set_lock(lock := LockSettings("open"))
    assert page.controller.lock == Shelf("").actions.lock == lock
