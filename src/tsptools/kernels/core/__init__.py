"""What all kernels share: costs, candidate lists, the tour, random numbers and the stop rule."""
