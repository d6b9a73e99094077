"""From the nested variables that some files hold to one table of every take."""
