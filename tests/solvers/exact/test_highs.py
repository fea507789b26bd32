"""The real HiGHS: shared with the user's models, interrupted, and made to report errors."""

import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest

from tsptools import solve
from tsptools.model.errors import DataWarning
from tsptools.solvers.exact import cutting_planes
from tsptools.solvers.exact.lp import LP

ERROR = highspy.HighsStatus.kError
METHODS = ["run", "clearModel", "addRows", "addCols", "deleteRows", "deleteCols"]
METHODS += ["getBasicVariables", "changeRowBounds", "setBasis"]
CITIES = np.random.default_rng(12).random((130, 2))  # It needs branches or zero-half cuts.


def prove():
    return solve(CITIES, exact=True)


def users_model_runs():
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 4)
    highs.addVar(0, 1)
    return highs.run() == highspy.HighsStatus.kOk


def fail(monkeypatch, method, when):
    """The method does its work, but reports an error on the calls that `when` picks by number."""
    real, calls = getattr(highspy.Highs, method), []

    def failing(*arguments):
        result = real(*arguments)
        calls.append(method)
        if not when(len(calls)):
            return result
        return (ERROR, *result[1:]) if isinstance(result, tuple) else ERROR

    monkeypatch.setattr(highspy.Highs, method, failing)


@pytest.fixture(scope="module")
def optimum():
    return prove().length


@pytest.mark.parametrize("ours_first", [False, True])
def test_the_users_models_and_ours_take_turns(ours_first):
    steps = [users_model_runs, lambda: prove().optimal] * 2
    with ThreadPoolExecutor(1) as user:  # A thread on which HiGHS has never run.
        assert all(user.submit(step).result() for step in steps[ours_first:])


def test_proofs_run_side_by_side(optimum):
    with ThreadPoolExecutor(3) as pool:
        proofs = list(pool.map(lambda _: prove(), range(3)))
    assert {(proof.optimal, proof.length) for proof in proofs} == {(True, optimum)}


@pytest.mark.parametrize("method", METHODS)
def test_an_error_leaves_a_warning_a_tour_and_a_valid_bound(method, optimum, monkeypatch):
    monkeypatch.setattr(cutting_planes, "zero_half_cuts", lambda *_: [])
    fail(monkeypatch, method, lambda call: True)
    with pytest.warns(DataWarning, match="HiGHS could not .* proof is incomplete") as caught:
        solution = prove()
    assert len(caught) == 1
    assert not solution.optimal
    assert solution.lower_bound < optimum <= solution.length


def test_a_run_that_fails_now_and_then_does_not_end_the_proof(optimum, monkeypatch):
    fail(monkeypatch, "run", lambda call: call % 5 == 1)
    solution = prove()
    assert (solution.optimal, solution.length) == (True, optimum)


def test_a_refused_option_is_named(monkeypatch):
    fail(monkeypatch, "setOptionValue", lambda call: call == 2)
    with pytest.raises(RuntimeError, match="HiGHS could not set threads"):
        prove()


@pytest.mark.filterwarnings("error")
def test_the_time_limit_is_no_error():
    solution = solve(np.random.default_rng(0).random((3000, 2)), exact=True, time_limit=1)
    assert (solution.stopped, solution.optimal) == ("time_limit", False)


def test_ctrl_c_ends_the_proof_and_its_thread(monkeypatch):
    real, threads = LP.solve, []

    def interrupted(lp):
        if not threads:
            threads.append(threading.current_thread())
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        return real(lp)

    monkeypatch.setattr(LP, "solve", interrupted)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell may ignore it.
    try:
        with pytest.raises(KeyboardInterrupt):
            solve(np.random.default_rng(0).random((3000, 2)), exact=True, effort=0)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert not threads[0].is_alive()
