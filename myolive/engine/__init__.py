"""A source, a recognizer and subscribers, joined by threads."""
