"""What a band's session has to say, as notices."""

import math
from collections.abc import Callable
from functools import partial

from myolive.engine.choosing.sources import is_live
from myolive.engine.live.lock import lacks
from myolive.engine.live.messages import Event
from myolive.errors import InputError
from myolive.storage.profiles.index import check_profile_name
from myolive.storage.profiles.profile import Profile, find_profile
from myolive.storage.remembered_arm import ARMS
from myolive.ui.dialogs.base import NameDialog
from myolive.ui.dialogs.lock import LockDialog
from myolive.ui.frame.notices import Notices, Offers
from myolive.ui.parts.widgets import clock_time
from myolive.ui.state import playback
from myolive.ui.state.session import Session

GOING_BADLY = (
    "Your gestures are being recognised badly: today they differ from what the model has learned. "
    "A check takes half a minute, and can learn them as they are now."
)


class News:
    """A notice about the source or the lock follows its state: it comes once, and goes when the trouble does."""

    def __init__(self, session: Session, notices: Notices, check: Callable[[], object]) -> None:
        self._session, self._notices = session, notices
        self._events = session.engine.subscribe(Event, capacity=256)
        self._link_message = ""
        self._said: dict[str, str] = {}
        session.began.connect(self._show_work)
        session.finished.connect(lambda: notices.withdraw("work"))
        session.told.connect(notices.say)
        session.failed.connect(lambda text: notices.say(text, problem=True, topic="passing"))
        session.model_replaced.connect(lambda: notices.withdraw("profile", "lesson", "badly"))
        session.taught.connect(self._show_lesson)
        session.going_badly.connect(lambda: notices.say(GOING_BADLY, {"Check my gestures": check}, True, "badly"))
        session.undone.connect(lambda: notices.withdraw("lesson"))
        session.undone.connect(notices.say)
        session.mended.connect(lambda text: notices.say(text, topic="mended"))
        session.outdated.connect(self._offer_newer)
        session.source_ended.connect(self._show_end)

    def refresh(self, welcoming: bool) -> None:
        """The welcome screen itself says why the source failed, and asks for the arm."""
        for event in self._events.drain():
            if isinstance(event, Event) and event.status:
                waiting = event.status.state in ("connecting", "reconnecting")
                self._link_message = (event.message or "") if waiting else ""
        self._keep_up("source", *self._trouble(not welcoming))
        self._keep_up("lock", *self._lock_trouble())
        self._keep_up("arm", *self._arm_question(not welcoming), problem=False)
        self._show_ignoring()

    def _show_lesson(self, text: str) -> None:
        session, window = self._session, self._notices.window()

        def keep(name: str) -> None:
            if find_profile(name := check_profile_name(name)):
                raise InputError(f"There is already a profile named {name!r}; choose another name.")
            session.keep_lessons_as(name)

        offers: dict[str, Callable[[], object]] = {"Undo": session.undo}
        if not session.profile:
            offers["Keep as a profile…"] = lambda: NameDialog(
                window, "Name the profile", session.new_profile_name(), keep
            ).open()
        self._notices.say(text, offers, topic="lesson")

    def _show_ignoring(self) -> None:
        if not (run := self._session.ignoring):
            return self._notices.withdraw("ignoring")
        left = "Learning…" if run.learning else f"{clock_time(math.ceil(run.seconds_left))} to go."
        text = f"Go on with what it should ignore, and make no gestures. {left}"
        self._notices.show_progress("ignoring", text, run.progress, {"Finish now": run.finish, "Cancel": run.cancel})

    def _keep_up(self, topic: str, text: str, offers: Offers, problem: bool = True) -> None:
        if text != self._said.get(topic, ""):
            self._said[topic] = text
            self._notices.withdraw(topic)
            if text:
                self._notices.say(text, offers, problem and self._session.engine.status.state != "connecting", topic)

    def _arm_question(self, wanted: bool) -> tuple[str, Offers]:
        session = self._session
        worn = session.engine.status.format and is_live(session.spec)
        if not (wanted and worn and session.runs_starter) or session.arm or session.calibrating:
            return "", {}
        offers = {arm.capitalize(): partial(session.set_arm, arm) for arm in ARMS}
        return "Which arm is the band on? The ready-made gestures are mirrored for a left one.", offers

    def _lock_trouble(self) -> tuple[str, Offers]:
        session = self._session
        status = session.engine.status
        if not (status.lock and status.gestures and lacks(status.gestures, status.lock.gesture)):
            return "", {}
        text = f"The lock opens with {status.lock.gesture}, which this model does not know, so no gesture gets out."
        choose = {"Choose another": lambda: LockDialog(self._notices.window(), session).open()}
        return text, choose | {"Take the lock off": lambda: session.set_lock(None)}

    def _trouble(self, of_failure: bool) -> tuple[str, Offers]:
        session = self._session
        state = session.engine.status.state
        if state == "failed" and session.failure and of_failure:
            offers = {"Try again": session.reconnect, "Use the simulator": lambda: session.connect_to("sim")}
            return session.failure.text, offers
        if state in ("connecting", "reconnecting"):
            return self._link_message, {}
        link = session.engine.status.link
        return link.message if state == "streaming" and link.level != "good" else "", {}

    def _show_work(self, doing: str) -> None:
        self._notices.withdraw("passing")  # whatever the user does next may have mended it
        if doing:
            self._notices.say(doing, topic="work")

    def _offer_newer(self, profile: Profile) -> None:
        """It is only offered: a change of model ends the gesture held, and forgets where the band sits."""
        text = f"The profile {profile.name} was changed elsewhere. This band still runs its older model."
        self._notices.say(text, {"Use the new one": lambda: self._session.use_profile(profile)}, topic="profile")

    def _show_end(self) -> None:
        if self._session.replay and "passing" not in self._notices:
            self._notices.say(
                f"The replay has ended. {self._session.replay_score.sentence()}".strip(),
                {"Play it again": lambda: playback.pause(self._session, False)},
                topic="passing",
            )
