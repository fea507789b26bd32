import json
import signal

import numpy as np
from shell import lines, run, started, wait_until_busy


def test_a_proof_is_repeatable_and_says_so():
    line = "tsp-gen -n 60 --count 3 | tsp-solve --exact"
    first, second = (run(f"{line} --jobs {jobs}").records for jobs in (1, 3))
    for a, b in zip(first, second, strict=True):
        assert a["optimal"]
        assert a["length"] * (1 - 1e-9) <= a["lower_bound"] <= a["length"]
        assert (a["tour"], a["lower_bound"]) == (b["tour"], b["lower_bound"])
        assert (a["steps"][0]["method"], a["steps"][0]["stopped"]) == ("exact", "converged")


def test_a_signal_gets_the_best_tour_and_the_bound():
    record = {"coords": np.random.default_rng(0).random((1500, 2)).tolist()}
    with started("tsp-solve --exact --effort 0.05") as process:
        process.stdin.write(lines(record).encode())
        process.stdin.close()
        wait_until_busy(process, 0.8)
        process.send_signal(signal.SIGTERM)
        solved = json.loads(process.stdout.read())
        assert process.wait() == 143
    assert not solved.get("optimal")
    assert 0.9 * solved["length"] < solved["lower_bound"] < solved["length"]


def test_a_back_end_needs_exact():
    assert "--exact" in run("tsp-solve --backend highs", code=2).stderr
