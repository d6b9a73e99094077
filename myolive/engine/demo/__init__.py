"""The simulator and its model, for trying myolive without an armband."""
