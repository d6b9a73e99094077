"""Errors a user can mend. Each message is one sentence: the cause, then the remedy."""

OUT_OF_MEMORY = "The memory ran out; close other programs, or give fewer or shorter recordings."


class MyoliveError(Exception):
    """Base of every error that myolive raises on purpose."""


class InputError(MyoliveError, ValueError):
    """A signal, label, setting or file that cannot be used."""


class DeviceError(MyoliveError):
    """A source that cannot be found, opened or kept."""
