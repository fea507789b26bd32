"""The compiled kernels, built from cython/. Private."""
