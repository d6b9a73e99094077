from tests.actions.backends.other_systems import on


def test_the_pointer_stays_on_a_screen_clicks_where_it_went_and_yields_to_the_mouse():
    result = on("darwin", "mac_pointer")
    assert result.stdout.split() == ["0,50", "10,20", "149,20", "149,20", "71,50", "50,50", "-40px"], result.stderr
