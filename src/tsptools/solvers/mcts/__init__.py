"""The methods of tsp-mcts: Monte Carlo searches, and the annealer they were compared with."""
