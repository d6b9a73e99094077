"""Gesture events for other programs, one transport a file."""
