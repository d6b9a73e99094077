"""From events and orientation to orders. No I/O, threads or clock."""
