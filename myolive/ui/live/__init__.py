"""The live view and its parts."""
