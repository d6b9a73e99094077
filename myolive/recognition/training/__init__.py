"""Making a model, and making new models from old."""
