"""Instances, solutions and records: plain data, no I/O."""
