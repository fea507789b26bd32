"""Parsing and drawing."""
