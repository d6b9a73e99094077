"""Today's wearing of the band: its position, noise, bad pods and drift."""
