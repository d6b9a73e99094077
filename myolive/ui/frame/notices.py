"""The banner above every screen. Its place is kept even when it is empty, so that nothing below it ever moves."""

from collections.abc import Callable, Mapping

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.ui.dialogs.base import Dialog
from myolive.ui.parts import theme
from myolive.ui.parts.widgets import FittedLabel, Meter, button, column, label, row, shortened

Offers = Mapping[str, Callable[[], object]]

HEIGHT = 38
_FADE_MS = 15_000
_MOST_KEPT = 8
_MOST_LETTERS = 1000


class Notice(QtWidgets.QFrame):
    """A sentence, with buttons for what to do about it."""

    dismissed = QtCore.Signal()

    def __init__(self, text: str, offers: Offers, problem: bool) -> None:
        super().__init__()
        self.problem = problem
        self.setProperty("role", "problem" if problem else "notice")
        self.text = FittedLabel(shortened(text, _MOST_LETTERS))
        self.whole = button("Read all", self._show_whole, "small")
        self.more = button("", role="small", tip="Show the next notice")
        self.whole.hide()
        self.text.cut.connect(self.whole.setVisible)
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
        self.setLayout(row(10, (self.text, 1), self.whole, self.progress, self.more, *buttons, 6, spacing=6))

    def _show_whole(self) -> None:
        dialog, text = Dialog(self.window(), "The whole notice", 560), label(self.text.whole, wrap=True)
        text.setTextInteractionFlags(QtCore.Qt.TextInteractionFlag.TextSelectableByMouse)
        dialog.lay_out(text, leave="Close")
        dialog.open()

    def showEvent(self, event: QtGui.QShowEvent) -> None:
        """News fades only once it has had its turn."""
        if self.fade.interval():
            self.fade.start()


class Notices(QtWidgets.QWidget):
    """One notice for each topic: a new one replaces only the last on its own topic.

    The newest is shown, and the others come back as it goes. News without a topic fades unless it is a problem.
    """

    def __init__(self) -> None:
        super().__init__()
        self._notices: dict[str, Notice] = {}
        self.setLayout(column(spacing=0))
        self.setFixedHeight(HEIGHT)

    def __contains__(self, topic: str) -> bool:
        return topic in self._notices

    @property
    def texts(self) -> list[str]:
        return [notice.text.whole for notice in self._notices.values()]

    @property
    def has_problem(self) -> bool:
        return any(notice.problem for notice in self._notices.values())

    def say(self, text: str, offers: Offers | None = None, problem: bool = False, topic: str = "") -> None:
        key = topic or (text if problem else "news")
        self.withdraw(key)
        self._notices[key] = notice = Notice(text, offers or {}, problem)
        notice.dismissed.connect(lambda: self.withdraw(key))
        notice.more.clicked.connect(self._show_next)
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
        notice.text.show_text(text)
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

    def _show_next(self) -> None:
        *others, shown = self._notices.items()
        self._notices = dict([shown, *others])
        self._arrange()

    def _arrange(self) -> None:
        notices = list(self._notices.values())
        for notice in notices:
            notice.more.setText(f"{len(notices) - 1} more")
            notice.more.setVisible(len(notices) > 1)
            notice.setVisible(notice is notices[-1])
