"""What lies beneath the solvers: constraints, whole-number costs and first tours."""
