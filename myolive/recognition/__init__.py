"""From labelled recordings to a model, and from frames to gesture events."""
