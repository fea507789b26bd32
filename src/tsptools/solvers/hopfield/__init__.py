"""The methods of tsp-hopfield: a network with a neuron for each city and position in the tour."""
