import math
import time

import numpy as np
import pytest
from problems import random_problem
from shell import lines, run
from trials import uniform

from tsptools import solve
from tsptools.kernels.core.stop import StopRule
from tsptools.model.errors import DataError, NoTourError
from tsptools.model.instance import Instance
from tsptools.solvers.base import Task
from tsptools.solvers.common.reduction import Reduction
from tsptools.solvers.common.tiny import solve_tiny
from tsptools.solvers.exact import Exact, concorde
from tsptools.solvers.exact.proof_state import ProofState

needs_concorde = pytest.mark.skipif(
    not concorde.installed(), reason="pyconcorde is not installed: its licence is academic only"
)


def fake_concorde(folder, body):
    """A package in pyconcorde's place that goes wrong in some way."""
    (folder / "concorde").mkdir()
    (folder / "concorde" / "__init__.py").touch()
    (folder / "concorde" / "_concorde.py").write_text(
        "import numpy, os, time\n"
        "def _CCutil_gettsplib(name): return 40, None\n"
        f"def _CCtsp_solve_dat(*arguments): {body}\n"
    )


@needs_concorde
@pytest.mark.parametrize("seed", range(24))
def test_concorde_alone_agrees_with_the_dynamic_program(seed):
    instance = random_problem(seed, 14)
    state = ProofState(Task(instance, StopRule()), effort=0, gap=0)
    try:
        optimum = solve_tiny(instance).length
    except NoTourError:
        optimum = math.inf
    try:
        reduction = Reduction(instance, StopRule())
    except NoTourError:
        assert optimum == math.inf
        return
    state.note_negatives(reduction)
    concorde.ask_concorde(state, reduction)
    assert state.finished
    assert state.bound <= optimum
    assert state.length == pytest.approx(optimum, rel=concorde.TOLERANCE, abs=0)


@needs_concorde
def test_concorde_proves_real_lengths_and_leaves_no_trace(tmp_path):
    line = "tsp-gen -n 80 --seed 3 | tsp-solve --exact"
    result = run(f"{line} --backend concorde", cwd=tmp_path, env={"TMPDIR": str(tmp_path)})
    assert result.record["optimal"]
    assert result.record["steps"][0]["branches"] == 0
    assert result.record["lower_bound"] <= run(line).record["length"] <= result.record["length"]
    assert not result.stderr
    assert not list(tmp_path.iterdir())


@needs_concorde
def test_the_seed_and_not_the_clock_picks_among_equal_optima():
    grid = Instance(np.indices((8, 8)).reshape(2, -1).T, metric="MAN_2D")

    def tour(seed):
        state = ProofState(Task(grid, StopRule(), seed=seed), effort=0, gap=0)
        concorde.ask_concorde(state, Reduction(grid, StopRule()))
        return state.tour.tolist()

    seeds = [0, 1, 2**31 - 1]
    first = [tour(seed) for seed in seeds]
    time.sleep(1)  # Concorde's clock counts whole seconds.
    assert [tour(seed) for seed in seeds] == first
    assert first[0] != first[1]


@pytest.mark.skipif(concorde.installed(), reason="pyconcorde is installed")
def test_says_how_to_get_it():
    result = run("tsp-solve --exact --backend concorde", lines({"coords": [[0, 0]]}), code=1)
    assert "pip install" in result.stderr


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("print('out of memory', flush=True); os._exit(3)", "failed with code 3: out of memory"),
        ("return numpy.zeros(40, int), 0, True, True, False", "without an optimal tour"),
        ("return numpy.random.default_rng(0).permutation(40), 0, True, True, False", "no optimum"),
    ],
)
def test_a_failure_is_one_message(body, message, tmp_path, monkeypatch):
    fake_concorde(tmp_path, body)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(DataError, match=message):
        Exact(backend="concorde")(Task(uniform(40), StopRule()))


def test_a_child_that_hangs_is_ended_at_the_time_limit(tmp_path, monkeypatch):
    fake_concorde(tmp_path, "time.sleep(1000)")
    monkeypatch.syspath_prepend(tmp_path)
    solution = Exact(backend="concorde")(Task(uniform(40), StopRule(1)))
    assert (solution.stopped, solution.optimal) == ("time_limit", False)
    assert solution.lower_bound < solution.length


def test_an_unknown_back_end_is_refused():
    with pytest.raises(ValueError, match="'gurobi' is not one of highs, concorde"):
        solve(uniform(40), exact=True, options={"backend": "gurobi"})
