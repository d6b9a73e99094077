"""The theme, the pictures and the widgets that the screens are built from."""
