"""The last check, whatever the form: is what was read one continuous muscle signal, and all that the file has?"""
