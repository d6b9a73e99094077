"""From labelled recordings to the windows that a model learns from."""
