"""Running one of myolive's modules in a child process, from an installation or from the packaged app."""

import os
import subprocess
import sys
from typing import Any, Literal

PACKAGED = hasattr(sys, "frozen")
# The packaged app has no Python to start, so it starts itself, and answers to `-m` for these.
Child = Literal["myolive.actions.backends.child", "myolive.ui.preflight"]


def start_options(module: Child, **variables: str) -> dict[str, Any]:
    """For `subprocess`. The child imports what this process does, and opens no console on Windows."""
    return {
        "args": [sys.executable, *([] if PACKAGED else ["-P"]), "-m", module],
        "env": os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))} | variables,
        "creationflags": getattr(subprocess, "CREATE_NO_WINDOW", 0),
    }
