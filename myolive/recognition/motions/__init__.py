"""Arm motions: gestures that are known by how the arm moves, with what the hand does meanwhile."""
