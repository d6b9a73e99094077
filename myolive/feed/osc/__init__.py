"""OSC over UDP: the addresses that events go to, the sending, and commands that come in."""
