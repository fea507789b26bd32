"""The methods of tsp-mtsp, which share the cities among several salesmen.

`problem` checks a task, and `depot` sets a record's depots. The methods are:

- `search`: `splitting` cuts a giant tour into routes, `annealing` improves them, and
  `successive_halving` shares the budget among many such runs. `objective` ranks the results.
- `moead`: `moead_de` evolves a `network`, which is judged by its `quick_routes`.
- `clusters`: k-means, and assignment by a saved network.

All of them call the tour solver through `ordering`.
"""
