"""The card with the pods: their activity, and any that has lost good contact."""

from collections import deque

import numpy as np
from pyqtgraph.Qt import QtWidgets

from myolive.acquisition.source import StreamFormat
from myolive.quality.contact import PodFault, check_contact, lasting_faults
from myolive.ui.parts.pods import PodRing
from myolive.ui.parts.widgets import column, label, tooltip

_SECONDS = 2
_CHECKS = 3


class Contact(QtWidgets.QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.pods, self.verdict = PodRing(), label(role="muted", centred=True)
        self.pods.setMinimumSize(80, 80)
        self.pods.setToolTip(
            tooltip("The band's eight sensors, or pods. The brighter a pod, the more its muscle works.")
        )
        self._recent: deque[np.ndarray] = deque()
        self._faults: deque[list[PodFault]] = deque(maxlen=_CHECKS)
        self.setLayout(column(label("Armband", "caption"), (self.pods, 1), self.verdict, spacing=2, margin=10))
        self.begin(StreamFormat(""))

    def begin(self, stream: StreamFormat) -> None:
        self._stream, self._frames = stream, 0
        self._recent.clear()
        self._faults.clear()

    @property
    def faults(self) -> list[PodFault] | None:
        """None until there has been enough signal to tell."""
        return lasting_faults(self._faults) if len(self._faults) == _CHECKS else None

    def add(self, emg: np.ndarray) -> None:
        self._recent.append(emg)
        self._frames += len(emg)
        while self._frames - len(self._recent[0]) >= _SECONDS * self._stream.rate:
            self._frames -= len(self._recent.popleft())

    def check(self, streaming: bool) -> None:
        if not (self._recent and streaming):
            self._faults.clear()
            self.pods.show_faults(())
            self.verdict.setText("No signal")
            return
        found = check_contact(np.concatenate(self._recent), self._stream.rate, rectified=self._stream.rectified)
        self._faults.append(found)
        lasting = self.faults or []
        kinds = {fault.channel: fault.kind for fault in lasting}
        self.pods.show_faults([kinds.get(pod, "") for pod in range(self._stream.channels)])
        words = [f"Pod {pod + 1} is {kind}" for pod, kind in kinds.items()]
        self.verdict.setText(f"{len(words)} pods need a look" if len(words) > 1 else "".join(words) or "Good contact")
        self.verdict.setToolTip(tooltip(" ".join(fault.message for fault in lasting)))
