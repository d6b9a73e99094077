"""The keyboard, the mouse and MIDI, which carry orders out in a child process."""
