"""The feeds that a WebSocket carries: myolive's own, and Myo Connect's."""
