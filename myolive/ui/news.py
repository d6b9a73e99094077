"""What a band's session has to say, as notices."""

from myolive.engine.messages import Event
from myolive.ui.notices import Notices, Offers
from myolive.ui.session import Session


class News:
    """A notice about the source follows its state: it comes once, and goes when the trouble does."""

    def __init__(self, session: Session, notices: Notices) -> None:
        self._session, self._notices = session, notices
        self._events = session.engine.subscribe(Event, capacity=256)
        self._link_message = self._said = ""
        session.began.connect(self._show_work)
        session.finished.connect(lambda: notices.withdraw("work"))
        session.told.connect(notices.say)
        session.failed.connect(lambda text: notices.say(text, problem=True, topic="passing"))
        session.taught.connect(lambda text: notices.say(text, {"Undo": session.undo}))
        session.source_ended.connect(self._show_end)

    def refresh(self, of_source: bool) -> None:
        """`of_source` is off while the screen itself shows the state of the source."""
        for event in self._events.drain():
            if isinstance(event, Event) and event.status:
                waiting = event.status.state in ("connecting", "reconnecting")
                self._link_message = (event.message or "") if waiting else ""
        text, offers = self._trouble() if of_source else ("", {})
        if text != self._said:
            self._said = text
            self._notices.withdraw("source")
            if text:
                self._notices.say(text, offers, problem=True, topic="source")

    def _trouble(self) -> tuple[str, Offers]:
        session = self._session
        state = session.engine.status.state
        if state == "failed" and session.failure:
            offers = {"Try again": session.reconnect, "Use the simulator": lambda: session.connect_to("sim")}
            return session.failure.text, offers
        if state == "reconnecting":
            return self._link_message, {}
        return "", {}

    def _show_work(self, doing: str) -> None:
        self._notices.withdraw("passing")  # whatever the user does next may have mended it
        if doing:
            self._notices.say(doing, topic="work")

    def _show_end(self) -> None:
        if self._session.replay and "passing" not in self._notices:
            self._notices.say("The replay has ended.", {"Play it again": self._session.reconnect}, topic="passing")
