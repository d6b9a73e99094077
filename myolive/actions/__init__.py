"""Gestures and arm movement as keys, pointer and MIDI."""
