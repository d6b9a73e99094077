"""Classifiers other than the built-in LDA and kNN."""
