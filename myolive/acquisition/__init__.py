"""Sources of frames, and the buffer they fill."""
