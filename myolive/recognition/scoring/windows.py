"""How the classifier named each window, before the decoder made events of it."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from myolive.recognition.live.decision import Decision
from myolive.recording import UNLABELLED


def score_windows(decisions: Iterable[Decision], labels: np.ndarray, window: int) -> Counter[tuple[str, str]]:
    """Counts by (label, decision) of the windows that lie within one label. `labels` has a name for each frame."""
    stretch = np.cumsum(np.r_[0, labels[1:] != labels[:-1]])
    return Counter(
        (labels[d.sample - 1], d.label)
        for d in decisions
        if d.sample >= window
        and stretch[d.sample - window] == stretch[d.sample - 1]
        and labels[d.sample - 1] != UNLABELLED
    )
