"""The methods of tsp-ratsp: a relaxed random walk, and its genetic hybrids."""
