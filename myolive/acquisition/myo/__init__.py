"""A real Myo, over its USB dongle or built-in Bluetooth."""
