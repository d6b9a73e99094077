"""The options of `myolive calibrate` that `study` and `profiles retrain` share."""

from collections.abc import Callable
from typing import Any

import click

from myolive.cli.options.common import bundle, gathering

_gesture_options = bundle(
    click.option("--gestures", metavar="A,B,...", help="Any names. Default: fist,open,flexion,extension."),
    click.option("--myo-poses", is_flag=True, help="The Myo's own five: those four, and double tap."),
    click.option("--brief", metavar="A,B,...", help="Gestures to make once and let go, as double tap and snap are."),
    click.option("--held", metavar="A,B,...", help="Gestures to hold, as the others are."),
    click.option(
        "--motions", metavar="A,B,...", help="Gestures that are arm motions, as swipes, circle and punch are."
    ),
)
_method_options = bundle(
    click.option(
        "--classifier",
        type=str.lower,
        metavar="NAME",
        help="lda, knn, svm, nb or lm. Default: the profile's own, or lda.",
    ),
    click.option("--unbiased/--no-unbiased", default=None, help="Subtract the noise at rest from the features."),
    click.option("--smoothing/--no-smoothing", default=None, help="Smooth the features over time with a Gaussian."),
)


def gesture_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Gives the command one parameter, `wanted`: the keyword arguments for `Wanted.given`."""
    return _gesture_options(gathering(command, "wanted", ("gestures", "myo_poses", "brief", "held", "motions")))


def method_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Gives the command one parameter, `changes`: the fields of a Method that the user chose."""
    return _method_options(gathering(command, "changes", ("classifier", "unbiased", "smoothing")))
