"""on_improvement, and Ctrl-C."""

import io
import json
import signal
import sys
import threading
from dataclasses import replace

import numpy as np
import pytest
from shell import started, wait_until_busy
from trials import uniform

from tsptools import Record, read, solve


@pytest.mark.parametrize(
    ("n", "arguments"),
    [
        (3, {}),
        (500, {}),
        (60, {"exact": True}),
        (500, {"bound": True}),
        (100, {"method": "mcts:kopt", "options": {"simulations": 5000}}),
        (100, {"method": "ratsp:fast", "options": {"rounds": 500}}),
        (20, {"method": "hopfield:auto", "options": {"updates": 10**6}}),
        (100, {"method": "cnn", "options": {"rounds": 5, "model": "distance"}}),
    ],
)
def test_each_solution_is_valid_and_better_and_the_last_is_the_result(n, arguments):
    instance, seen = uniform(n).replace(open=True, start=1), []
    best = solve(instance, on_improvement=seen.append, **arguments)
    lengths = [solution.length for solution in seen]
    assert lengths == sorted(set(lengths), reverse=True) and lengths[-1] == best.length
    assert n == 3 or seen[0].stopped == "running"
    for solution in seen:
        assert sorted(solution.tour) == list(range(n)) and solution.tour[0] == 1
        assert instance.length(solution.tour) == solution.length
    assert np.array_equal(best.tour, solve(instance, **arguments).tour)


def test_tours_within_windows_are_reported():
    fields = {"schema": 2, "coords": uniform(40).coords.tolist()}
    text = json.dumps(fields | {"routing": {"windows": [[0, 1e9]] * 40}})
    seen = []
    best = solve(next(read(io.BytesIO(text.encode()))), effort=0.1, on_improvement=seen.append)
    assert seen[0].stopped == "running" and seen[-1].length == best.length


def test_true_ends_the_search_and_other_answers_do_not():
    seen = []

    def enough(solution):
        seen.append(threading.current_thread())
        return np.bool_(True) if len(seen) == 2 else "drawn"

    assert solve(uniform(2000), effort=1e9, on_improvement=enough).stopped == "interrupted"
    assert seen == [threading.current_thread()] * 2


def test_the_records_own_tour_is_no_improvement():
    record, seen = Record(uniform(50)), []
    solve(replace(record, tour=solve(record, exact=True).tour), on_improvement=seen.append)
    assert not seen


def test_an_error_in_the_callback_ends_the_search_and_is_raised():
    before = set(threading.enumerate())
    with pytest.raises(ZeroDivisionError):
        solve(uniform(2000), effort=1e9, on_improvement=lambda solution: 1 / 0)
    for thread in set(threading.enumerate()) - before:
        thread.join()
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


PROGRAM = """
import signal, sys, numpy, tsptools
signal.signal(signal.SIGINT, signal.default_int_handler)
if sys.argv[1] == "notebook":
    sys.ps1 = "In : "
points = numpy.random.default_rng(0).random((300, 2))
function = getattr(tsptools, sys.argv[2])
try:
    for _ in range(2):
        best = function(points, *map(int, sys.argv[3:]), effort=1e12)
        print("returned", best.stopped, flush=True)
except KeyboardInterrupt as interrupt:
    print("raised", interrupt.solution.stopped)
"""


@pytest.mark.parametrize("call", ["solve", "solve_routes 3"])
def test_ctrl_c_in_a_script_raises_with_the_best_result(tmp_path, call):
    (tmp_path / "a.py").write_text(PROGRAM)
    with started(f"{sys.executable} a.py script {call}", cwd=tmp_path) as process:
        wait_until_busy(process, 0.5)
        process.send_signal(signal.SIGINT)
        assert process.stdout.read() == b"raised interrupted\n"


def test_ctrl_c_in_a_notebook_returns_the_best_tour_and_a_second_one_ends_a_loop(tmp_path):
    (tmp_path / "a.py").write_text(f"import tsptools.api.running as r; r._AGAIN = 999\n{PROGRAM}")
    with started(f"{sys.executable} a.py notebook solve", cwd=tmp_path) as process:
        wait_until_busy(process, 0.5)
        process.send_signal(signal.SIGINT)
        assert process.stdout.readline() == b"returned interrupted\n"
        wait_until_busy(process)
        process.send_signal(signal.SIGINT)
        assert process.stdout.read() == b"raised interrupted\n"
