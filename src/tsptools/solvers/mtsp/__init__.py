"""The methods of tsp-mtsp, which share the cities among several salesmen."""
