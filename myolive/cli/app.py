"""Opening the desktop app, for `myolive`, `run`, `demo` and `calibrate`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from myolive.cli.options.calibration import Request
    from myolive.engine.setups import Setup
    from myolive.feed.settings import FeedSettings
    from myolive.ui.wizard.setup import Offer


def open_app(
    source: Mapping[str, str | None] | str | None = None,
    *,
    speed: float = 1.0,
    loop: bool = False,
    reading: Mapping[str, Any] | None = None,
    models: Mapping[str, str] | None = None,
    setups: "Mapping[str, Setup] | None" = None,
    caution: float | None = None,
    feeds: "FeedSettings | None" = None,
    calibration: "Request | None" = None,
) -> None:
    """Block until the window is closed. A bad argument is refused before it opens.

    `source` is one, or several by their bands' names, which also key `models` and `setups`.
    With no `feeds` and no `source`, the feeds that were last switched on in the app come on again.
    """
    from myolive.ui.preflight import check_window

    check_window()

    from myolive.ui.application import make_application, run_window
    from myolive.ui.window import Window
    from myolive.ui.workspace import Opening, Workspace

    sources, models = source if isinstance(source, Mapping) else {"": source}, models or {}
    offer = calibration and _offer(calibration)
    make_application()
    window = Window(workspace := Workspace(caution))
    try:
        openings = [Opening(name, spec, models.get(name)) for name, spec in sources.items()]
        workspace.open(openings, feeds, reading, speed, loop)
        for session, setup in zip(workspace.sessions, (setups or {}).values(), strict=False):
            setup.apply(session.engine)
        if offer:
            window.offer_calibration(offer)
        elif sources == {"": None}:
            window.greet(restore_feeds=feeds is None, newcomer=not models)
        run_window(window)
    finally:
        window.close()


def _offer(request: "Request") -> "Offer":
    from myolive.calibration.plan import unfinished_plan
    from myolive.storage.profiles.profile import find_profile, last_used
    from myolive.ui.wizard.setup import Offer

    adjusts_own = request.kind != "full" and not request.starter
    profile = find_profile(request.name) if request.name else last_used() if adjusts_own else None
    left = unfinished_plan(profile) if profile and request.resumes(profile) else None
    plan, base = request.plan(profile)
    if left and left.kind == plan.kind:
        plan = left
    gestures = base.gestures if base and not request.gestures else plan.gestures
    classifier = request.classifier or (profile.classifier if profile else "") or "lda"
    return Offer(plan.kind, profile.name if profile else request.name, gestures, plan.repetitions, classifier, base)
