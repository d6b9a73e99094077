"""Keeps liblsl on this machine's loopback. Import `load_pylsl` from here instead of importing pylsl."""

import atexit
import functools
import importlib
import os
import tempfile
import uuid
from pathlib import Path

import pytest

# Only one outlet hears a query sent to the shared port on loopback; KnownPeers asks each on its own port.
_CONFIG = """\
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
MachineAddresses = {{127.0.0.1}}
[lab]
KnownPeers = {{127.0.0.1}}
SessionID = {session}
[log]
level = -2
"""


@functools.cache
def confine_lsl():
    """Set LSLAPICFG for this process and its children. liblsl reads it once, so this must come before any use."""
    folder = tempfile.TemporaryDirectory()
    atexit.register(folder.cleanup)
    path = Path(folder.name, "lsl_api.cfg")
    # A session of its own hides the streams of other test runs.
    path.write_text(_CONFIG.format(session=uuid.uuid4().hex))
    os.environ["LSLAPICFG"] = str(path)


def load_pylsl():
    """pylsl, confined. Without it the test skips, except in CI."""
    confine_lsl()
    return importlib.import_module("pylsl") if os.environ.get("CI") else pytest.importorskip("pylsl")
