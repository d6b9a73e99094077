"""What the commands draw and ask in a terminal."""
