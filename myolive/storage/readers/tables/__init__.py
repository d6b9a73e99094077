"""What all readers share: the table, the user's overrides, and how headings and numbers are spelled."""
