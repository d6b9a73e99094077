"""A simulated wearer. Nothing here comes from a person."""
