"""The places where a recording's labels may be found."""
