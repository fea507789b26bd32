"""The child process of concorde.py: `python concorde_child.py PROBLEM SEED ANSWER`."""

import json
import sys
from pathlib import Path


def main(problem: str, seed: str, answer: str) -> None:
    # The compiled module is the part that pyconcorde's forks and versions have in common.
    from concorde import _concorde

    n, data = _concorde._CCutil_gettsplib(problem)
    tour, _, success, found, timed_out = _concorde._CCtsp_solve_dat(
        n, data, "run", -1, 1, int(seed)
    )
    if timed_out or not (success and found) or sorted(tour.tolist()) != list(range(n)):
        sys.exit("it ended without an optimal tour")
    Path(answer).write_text(json.dumps(tour.tolist()))


if __name__ == "__main__":
    main(*sys.argv[1:])
