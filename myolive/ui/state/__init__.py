"""What the window shows and acts on: the bands in use, their engines and the preferences."""
