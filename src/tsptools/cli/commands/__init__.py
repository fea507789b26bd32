"""One module a command. Each defines `command`, and `entry.py` lists it."""
