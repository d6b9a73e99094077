"""A trained model, its file, and how far a window lies from its states."""
