"""Recordings, models and profiles on disk."""
