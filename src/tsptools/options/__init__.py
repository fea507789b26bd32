"""What the options mean, whether they come as flags or as arguments in Python.

A module named after a tool has its `METHODS`, and a function `solver` that checks the options and
makes the solver. `problem` and `depots` apply the options that change a record's problem.
"""
