"""One module per command. Each defines `command`, and `entry.py` lists it."""
