"""From one window's distances to gesture events."""
