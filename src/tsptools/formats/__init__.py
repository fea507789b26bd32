"""Reads and writes records. Each format has its own modules, which `reader` and `writer` call."""
