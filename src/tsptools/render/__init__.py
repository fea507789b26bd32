"""Pictures of records.

A style turns records into panels, which are plain data. `figure` draws panels with matplotlib,
and `terminal` draws them in Braille characters.
"""
