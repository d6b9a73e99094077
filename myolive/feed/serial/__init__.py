"""Lines of ASCII for a microcontroller: what they say, which may still be sent, the port, and the feed itself."""
