"""The banners above every screen."""

from collections.abc import Callable, Mapping

from pyqtgraph.Qt import QtCore, QtWidgets

from myolive.ui.parts import theme
from myolive.ui.parts.widgets import Meter, Qt, button, column, label, row, shortened

Offers = Mapping[str, Callable[[], object]]

_FADE_MS = 15_000
_MOST_SHOWN, _MOST_KEPT = 2, 8
_MOST_LETTERS = 420


class Notice(QtWidgets.QFrame):
    """A sentence, with buttons for what to do about it."""

    dismissed = QtCore.Signal()

    def __init__(self, text: str, offers: Offers, problem: bool) -> None:
        super().__init__()
        self.problem = problem
        self.setProperty("role", "problem" if problem else "notice")
        self.text, self.more = label(shortened(text, _MOST_LETTERS), wrap=True), label(role="muted")
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.progress = Meter("Progress")
        self.progress.ground, self.progress.track = theme.NOTICE, theme.BACKGROUND
        self.progress.setFixedWidth(200)
        self.progress.hide()
        self.fade = QtCore.QTimer(self)
        self.fade.timeout.connect(self.dismissed)
        buttons = [button(title, self.dismissed.emit, "small") for title in (*offers, "Dismiss")]
        self.dismiss = buttons[-1]
        for offer, accept in zip(buttons, offers.values(), strict=False):
            offer.clicked.connect(lambda _, accept=accept: accept())
        self.setLayout(row(6, (self.text, 1), self.progress, self.more, *buttons, margin=5))


class Notices(QtWidgets.QWidget):
    """One notice for each topic: a new one replaces only the last on its own topic.

    The newest are shown, and the others come back as those go. News without a topic fades unless it is a problem.
    """

    def __init__(self) -> None:
        super().__init__()
        self._notices: dict[str, Notice] = {}
        self.setLayout(column(spacing=4))
        self.hide()

    def __contains__(self, topic: str) -> bool:
        return topic in self._notices

    @property
    def texts(self) -> list[str]:
        return [notice.text.text() for notice in self._notices.values()]

    @property
    def has_problem(self) -> bool:
        return any(notice.problem for notice in self._notices.values())

    def say(self, text: str, offers: Offers | None = None, problem: bool = False, topic: str = "") -> None:
        key = topic or (text if problem else "news")
        self.withdraw(key)
        self._notices[key] = notice = Notice(text, offers or {}, problem)
        notice.dismissed.connect(lambda: self.withdraw(key))
        if not (topic or problem):
            notice.fade.start(_FADE_MS)
        self.layout().addWidget(notice)
        if len(self._notices) > _MOST_KEPT:
            self.withdraw(next((key for key, kept in self._notices.items() if kept.problem), next(iter(self._notices))))
        self._arrange()

    def show_progress(self, topic: str, text: str, share: float, offers: Offers) -> None:
        """A notice with a bar, which stays until it is withdrawn."""
        if topic not in self._notices:
            self.say(text, offers, topic=topic)
        notice = self._notices[topic]
        notice.text.setText(text)
        notice.progress.show_share(share)
        notice.progress.show()
        notice.dismiss.hide()

    def withdraw(self, *topics: str) -> None:
        for topic in topics:
            if (notice := self._notices.pop(topic, None)) is not None:
                notice.fade.stop()
                notice.hide()
                notice.deleteLater()
                self._arrange()

    def _arrange(self) -> None:
        notices = list(self._notices.values())
        waiting = max(0, len(notices) - _MOST_SHOWN)
        for at, notice in enumerate(notices):
            notice.setVisible(at >= waiting)
            notice.more.setText(f"{waiting} more" if waiting and at == waiting else "")
        self.setVisible(bool(notices))
