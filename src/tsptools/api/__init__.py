"""The commands as functions. Each uses the same options, solvers and checks as its command."""
