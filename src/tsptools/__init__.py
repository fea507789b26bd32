"""Unix-style tools for the travelling salesman problem."""
