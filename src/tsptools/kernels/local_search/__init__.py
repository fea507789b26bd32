"""Chained Lin-Kernighan, and the base class of all local searches on a tour."""
