"""The Cython kernels, a folder for each group. docs/architecture.md has the map."""
