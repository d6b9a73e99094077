"""A running armband, and the jobs that are done on one."""
