from tests.ui.actions.test_page import Qt, pick, switch_on
from tests.ui.test_wizard import choose, save


def test_a_swipe_taught_by_clicks_turns_a_slide(desktop, launch, qtbot):
    app = launch(speed=30)
    app.until_streaming()
    setup = choose(app, gestures=("fist", "swipe left"), repetitions=3)
    assert setup.tiles.marks["swipe left"].text() == "Motion"
    app.click("Start")
    app.until(lambda: app.wizard.prompt.trail.trail)
    save(app)
    app.session.simulator.hold("rest")
    app.click("Actions")
    page = app.window.page.actions_page
    pick(page.rows["swipe left"].kind, "Key")
    qtbot.keyClick(page.rows["swipe left"].key, Qt.Key.Key_PageDown)
    switch_on(app, page)
    app.session.simulator.hold("swipe left")
    app.until(lambda: desktop.keys()[-2:] == ["+Page_Down", "-Page_Down"])
