"""Branch and cut: the separation of cuts, and the pricing of edges."""
