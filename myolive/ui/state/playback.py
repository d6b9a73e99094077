"""Pausing and seeking. Bands that are replaying all move together, so that a recording of two stays in step."""

import numpy as np

from myolive.acquisition.replay import ReplaySource
from myolive.recording import Recording
from myolive.ui.state.session import Session


def pause(session: Session, paused: bool) -> None:
    """Playing on from the end starts again."""
    replays = _replays(session)
    over = not any(peer.running for peer in replays)
    for peer, replay in replays.items():
        if peer.running:
            replay.paused = paused
        elif not paused and (over or peer is session):
            peer.play_from(replay.position, paused=False)


def seek(session: Session, frame: int) -> None:
    replays = _replays(session)
    times = _times(replays[session].recording)
    seconds = times[min(max(0, frame), len(times) - 1)]
    paused = session.paused or not session.running
    for peer, replay in replays.items():
        there = int(_times(replay.recording).searchsorted(seconds))
        if peer.running:
            replay.seek(there)
        elif there < len(replay.recording.emg) - 1 and not peer.worker.pending:
            peer.play_from(there, paused)


def set_pace(session: Session, speed: float, loop: bool) -> None:
    for peer in session.peers:
        peer.speeds["replay"], peer.loop = speed, loop
    for peer, replay in _replays(session).items():
        replay.loop = loop
        if speed != replay.speed:
            peer.play_from(replay.position, replay.paused)


def _replays(session: Session) -> dict[Session, ReplaySource]:
    return {peer: peer.replay for peer in session.peers if peer.replay}


def _times(recording: Recording) -> np.ndarray:
    """Each frame's time in seconds, counting the frames that were lost."""
    steps = np.ones(len(recording.emg))
    steps[list(recording.gaps)] += list(recording.gaps.values())
    return steps.cumsum() / recording.rate
