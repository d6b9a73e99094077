"""A simulated wearer for the fit of the start rule, so that the demo works too. No figure is taken from it."""

import numpy as np
from scoring.contestant import Watched
from scoring.streams import Performance, Piece, perform

import myolive
from myolive.acquisition.simulated.forearm import IDLE, Arm, calibration_script
from myolive.acquisition.simulated.muscles import POSES, flicked, label_of
from myolive.recognition.scoring.events import Cue
from myolive.recording import REST, Recording

_MOVEMENTS = ("double tap", "snap")


def simulated(seed: int, kind: type[Watched]) -> Performance:
    """Holds, flicks and movements, some close together or with no rest between, then idling and a raised arm."""
    random = np.random.default_rng(seed)
    poses = random.choice(list(POSES), random.integers(3, 7), replace=False).tolist()
    calibration = Arm(100 + seed).perform(calibration_script([*poses, *_MOVEMENTS], random.choice([1, 3, 3, 5])))
    recognizer, arm = kind(myolive.train(calibration)), Arm(200 + seed)
    if seed % 2:  # one more pose is taught as a movement to ignore
        poses.append(next(pose for pose in random.permutation(list(POSES)).tolist() if pose not in poses))
        recognizer.learn(Recording(arm.perform([(REST, 1), (poses[-1], 2), (REST, 1)]).emg, REST, simulated=True))
    pieces = [Piece(arm.frames(300))]
    for asked in random.choice([*poses, *poses, *map(flicked, poses), *_MOVEMENTS * 3], 40).tolist():
        if label_of(asked) == arm.gesture:
            continue
        seconds, pause = 1.5 if asked in poses else 0.8, random.choice([0.4, 1.5, 1.5, 0 if asked in poses else 1])
        emg = arm.perform([(asked, seconds), (REST, pause)] if pause else [(asked, seconds)]).emg
        pieces.append(Piece(emg, Cue(label_of(asked), 0, len(emg))))
    for arm.raised in (0, random.uniform(0.5, 1.5)):
        pieces.append(Piece(arm.perform([(REST, 5), (IDLE, 8)]).emg))
    return perform(recognizer, pieces)
