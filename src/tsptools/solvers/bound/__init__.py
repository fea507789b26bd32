"""Lower bounds that hold over all edges, whatever the rounding."""
