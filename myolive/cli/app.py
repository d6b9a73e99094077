"""Opening the desktop app, for `myolive`, `run`, `demo` and `calibrate`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from myolive.cli.options.calibration import Request
    from myolive.engine.choosing.setups import Setup
    from myolive.feed.settings import FeedSettings


def open_app(
    source: Mapping[str, str | None] | str | None = None,
    *,
    speed: float = 1.0,
    loop: bool = False,
    reading: Mapping[str, Any] | None = None,
    models: Mapping[str, str] | None = None,
    starters: Mapping[str, str] | None = None,
    setups: "Mapping[str, Setup] | None" = None,
    caution: float | None = None,
    gate: bool | None = None,
    feeds: "FeedSettings | None" = None,
    calibration: "Request | None" = None,
) -> None:
    """Block until the window is closed. A bad argument is refused before it opens.

    `source` is one, or several by their bands' names, which also key `models`, `starters` and `setups`.
    With no `feeds` and no `source`, the feeds that were last switched on in the app come on again.
    """
    from myolive.ui.preflight import check_window

    check_window()

    from myolive.ui.application import make_application, run_window
    from myolive.ui.frame.window import Window
    from myolive.ui.state.workspace import Opening, Workspace

    sources, models = source if isinstance(source, Mapping) else {"": source}, models or {}
    offer = calibration and calibration.offer()
    make_application()
    window = Window(workspace := Workspace(caution, gate))
    try:
        openings = [Opening(name, spec, models.get(name), (starters or {}).get(name)) for name, spec in sources.items()]
        workspace.open(openings, feeds, reading, speed, loop)
        for session, setup in zip(workspace.sessions, (setups or {}).values(), strict=False):
            setup.apply(session.engine)
            if setup.arm:
                session.set_arm(setup.arm)
        if offer:
            window.offer_calibration(offer)
        elif sources == {"": None}:
            window.greet(restore_feeds=feeds is None, newcomer=not models)
        run_window(window)
    finally:
        window.close()
