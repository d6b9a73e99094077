"""Playing a recording to a recognizer as live use would, and scoring what comes back."""
