"""The path from frames to gesture events."""
