"""From what the user asks for to a source, a model and the settings of each band."""
