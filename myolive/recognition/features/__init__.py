"""The kind of signal a model is for, and how its windows become feature vectors."""
