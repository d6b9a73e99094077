"""From a file to a Recording in two steps: a reader for its form gives a Table, and `assemble` interprets that."""
