"""The Actions page, and what runs behind it."""
