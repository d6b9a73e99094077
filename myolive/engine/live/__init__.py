"""The live path: a source, a recognizer and subscribers, joined by threads."""
