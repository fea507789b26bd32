"""What lies beneath the solvers: constraints, whole-number costs, first tours and reports."""
