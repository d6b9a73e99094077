"""Lessons for the running model."""
