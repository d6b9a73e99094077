"""Continuous outputs, such as an angle or an effort."""
