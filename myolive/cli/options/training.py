"""The options that choose how a model is trained."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from myolive.cli.options.common import bundle, gathering

_SETTINGS = (
    *("classifier", "features", "filters", "window_ms", "step_ms", "smoothing_ms"),
    *("unbiased", "clean_labels", "track_rotation", "adapt_noise", "track_drift"),
)
_MOTIONS = ("motions", "not_motions")


def split_names(text: str) -> tuple[str, ...]:
    """The names in "mav, ZC"; "none" is no names."""
    return tuple(name for part in text.lower().split(",") if (name := part.strip()) not in ("", "none"))


def _switch(name: str, help: str) -> Callable[[Any], Any]:
    return click.option(f"--{name}/--no-{name}", default=None, help=help)


_options = bundle(
    click.option(
        "--classifier",
        type=str.lower,
        metavar="NAME",
        help="lda (default), knn, knn:manhattan, knn:minkowski, svm, svm:linear, nb or lm.",
    ),
    click.option(
        "--features", type=split_names, metavar="A,B,...", help="Such as mav,zc,ssc,wl. Default: logpower,logdp,logcov."
    ),
    click.option(
        "--filters",
        type=split_names,
        metavar="A,B,...",
        help="bandpass[:LOW-HIGH], notch[:HZ], wavelet[:RMS|auto], gaussian[:MS|auto]. Default: none.",
    ),
    click.option("--window-ms", type=float, metavar="MS", help="Length of a window. Default: 200."),
    click.option("--step-ms", type=float, metavar="MS", help="Time between decisions. Default: 100."),
    click.option(
        "--smoothing-ms", type=float, metavar="MS", help="σ of the Gaussian over successive features; 0 is off."
    ),
    click.option("--motions", metavar="A,B,...", help="Take these as arm motions, whatever the recordings suggest."),
    click.option("--not-motions", metavar="A,B,...", help="Know these by the muscles alone, however the arm moved."),
    _switch("unbiased", "Subtract the noise power from the default features."),
    _switch("clean-labels", "Treat labels as prompts, and find the true onsets and releases."),
    _switch("track-rotation", "Follow the band as it turns."),
    _switch("adapt-noise", "Follow the noise level."),
    _switch("track-drift", "Let the gestures' patterns follow the wearer a little."),
)


def training_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Gives the command one parameter, `training`: the keyword arguments for `train` that the user chose."""

    @wraps(command)
    def with_motions(*arguments: Any, training: dict[str, Any], **options: Any) -> Any:
        chosen = {
            name.strip(): option == "motions"
            for option in _MOTIONS
            for name in training.pop(option, "").split(",")
            if name.strip()
        }
        return command(*arguments, training=training | ({"arm_motions": chosen} if chosen else {}), **options)

    return _options(gathering(with_motions, "training", (*_SETTINGS, *_MOTIONS)))
