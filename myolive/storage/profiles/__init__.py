"""A person's model and the recordings it was trained on."""
