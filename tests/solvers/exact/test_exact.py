import math
from itertools import count

import numpy as np
import pytest
from problems import brute_force, random_problem
from trials import uniform

from tsptools.evaluation.optima_file import read_optima
from tsptools.formats.reader import read
from tsptools.kernels.core.stop import StopRule
from tsptools.model.errors import DataError, NoTourError
from tsptools.model.instance import Instance
from tsptools.model.tours import tour_fault
from tsptools.solvers.base import Task
from tsptools.solvers.common.tiny import solve_tiny
from tsptools.solvers.exact import Exact, cutting_planes
from tsptools.solvers.exact.branch_and_cut import BranchAndCut
from tsptools.solvers.exact.lp import LP, LPSolution
from tsptools.solvers.exact.proof_state import ProofState


def bare_state(instance, tour=None, threads=1):
    """A state with no search to find the optimum for the proof."""
    state = ProofState(Task(instance, StopRule(), threads=threads), effort=0, gap=0)
    state.search = lambda *arguments: None
    if tour is not None:
        state.offer(np.asarray(tour, np.int32))
    return state


def unaided(instance, tour=None, threads=1):
    """Branch and cut alone, with no search and no dynamic program."""
    state = bare_state(instance, tour, threads)
    try:
        BranchAndCut(state).advance(StopRule())
    except NoTourError:
        state.bound = math.inf
    return state


def optimum_of(instance):
    try:
        return solve_tiny(instance).length
    except NoTourError:
        return math.inf


def check(state, optimum):
    assert state.finished
    assert state.bound <= optimum
    assert state.length == pytest.approx(optimum, rel=1e-9, abs=0)
    if state.tour is not None:
        assert tour_fault(state.task.instance, state.tour) is None


@pytest.mark.parametrize("n", [3, 4, 5, 7])
def test_agrees_with_brute_force_under_every_constraint(n):
    for seed in range(50):
        instance = random_problem(seed, n)
        state = unaided(instance)
        assert state.finished, seed
        assert state.length == pytest.approx(brute_force(instance), rel=1e-9, abs=1e-14), seed


def use_only(method, monkeypatch):
    """Besides subtour cuts, allows "domino-parity" cuts, "zero-half" cuts or only "branching"."""
    monkeypatch.undo()
    for kind in {"domino-parity", "zero-half"} - {method}:
        monkeypatch.setattr(cutting_planes, f"{kind.replace('-', '_')}_cuts", lambda *_: [])


@pytest.mark.parametrize("method", ["domino-parity", "zero-half", "branching"])
def test_agrees_with_the_dynamic_program(method, monkeypatch):
    use_only(method, monkeypatch)
    for seed in range(100):
        instance = random_problem(seed, 14)
        check(unaided(instance), optimum_of(instance))


@pytest.mark.parametrize("method", ["domino-parity", "zero-half"])
def test_cuts_reach_the_same_optima_as_branching_in_fewer_branches(method, monkeypatch):
    instances = [uniform(60, seed) for seed in range(6)]
    use_only(method, monkeypatch)
    by_cutting = [unaided(instance, range(60)) for instance in instances]
    use_only("branching", monkeypatch)
    by_branching = [unaided(instance, range(60)) for instance in instances]
    for a, b in zip(by_cutting, by_branching, strict=True):
        check(a, b.length)
        check(b, a.length)
    assert sum(a.branches for a in by_cutting) < sum(b.branches for b in by_branching)


def test_threads_prove_the_same_optimum_and_repeat_their_tree(monkeypatch):
    """On a grid many tours tie, so the one returned shows the order of the work."""
    use_only("branching", monkeypatch)
    cells = np.random.default_rng(1).choice(225, 80, replace=False)
    instance = Instance(np.column_stack(np.divmod(cells, 15)) * 3, metric="EUC_2D")
    one, first, second = (unaided(instance, range(80), threads) for threads in (1, 3, 3))
    check(first, one.length)
    assert first.branches == second.branches > 10
    assert first.tour.tolist() == second.tour.tolist()


def test_a_proof_that_is_paused_again_and_again_loses_no_branch(monkeypatch):
    use_only("zero-half", monkeypatch)
    instance, solve, stops = uniform(60, 3), LP.solve, []
    optimum, calls = unaided(instance).length, count()

    def pausing(lp):
        if next(calls) % 3 == 2:
            stops[-1].interrupt()
        return solve(lp)

    monkeypatch.setattr(LP, "solve", pausing)
    proof = BranchAndCut(bare_state(instance, range(60)))
    while not proof.state.finished and len(stops) < 500:
        stops.append(StopRule())
        proof.advance(stops[-1])
    assert len(stops) > 3
    check(proof.state, optimum)


@pytest.mark.parametrize(
    ("gaps", "searches"), [((5, 4), 2), ((0.09, 0.08), 2), ((0.5, 0.2), 2), ((0.09, 0.04), 1)]
)
def test_only_a_proof_in_reach_keeps_the_second_half_of_a_time_limit(gaps, searches, monkeypatch):
    """The gaps, in percent, are those after a quarter and after half of the time."""
    left, search, limits = list(gaps), ProofState.search, []

    def advance(proof, stop):
        proof.state.branches = 1
        proof.state.bound = proof.state.length / (1 + (left.pop(0) if left else gaps[-1]) / 100)

    def noted(state, stop, *arguments):
        limits.append(stop.time_limit)
        search(state, StopRule(), *arguments)

    monkeypatch.setattr(BranchAndCut, "advance", advance)
    monkeypatch.setattr(ProofState, "search", noted)
    Exact()(Task(uniform(120, 2), StopRule(1000)))
    assert len(limits) == searches
    assert all(limit >= 500 for limit in limits[1:])


def test_no_split_is_made_on_a_sum_that_is_even_but_for_rounding(monkeypatch):
    """Its children would repeat its LP solution for ever. Here tours tie, so no split gains."""
    use_only("branching", monkeypatch)
    assert unaided(random_problem(10040, 32)).optimal


def petersen(n):
    """The generalised Petersen graph G(n, 2) has no cycle through all its nodes if n % 6 is 5."""
    matrix = np.full((2 * n, 2 * n), np.inf)
    for i in range(n):
        for a, b in ((i, (i + 1) % n), (i, n + i), (n + i, n + (i + 2) % n)):
            matrix[a, b] = matrix[b, a] = 1 + (a + b) % 5
    return Instance(matrix=matrix)


def test_proves_that_a_well_connected_graph_has_no_tour():
    with pytest.raises(NoTourError, match="no tour exists"):
        Exact(effort=0.01)(Task(petersen(11), StopRule()))


def test_finds_the_tour_of_a_graph_that_has_few():
    assert unaided(petersen(13)).optimal


def test_without_time_it_does_not_claim_that_there_is_no_tour():
    with pytest.raises(NoTourError, match="none found"):
        Exact()(Task(petersen(11), StopRule(0)))


@pytest.mark.parametrize("huge", [1e8, 1e15, 1e30, 1e250])
@pytest.mark.parametrize("needed", [False, True])
def test_huge_entries_that_the_optimum_avoids_or_needs(huge, needed):
    rng = np.random.default_rng(3)
    matrix = np.where(rng.random((14, 14)) < 0.4, huge, rng.integers(0, 99, (14, 14)))
    if needed:
        matrix[:7, 7:] = huge
    instance = Instance(matrix=matrix)
    for start in (None, range(14)):
        check(unaided(instance, start), optimum_of(instance))


def test_whole_lengths_are_proven_to_the_unit_beside_large_ones():
    matrix = np.random.default_rng(5).integers(0, 9, (14, 14))
    matrix[:7, 7:] += 10**10
    state = unaided(instance := Instance(matrix=matrix))
    assert state.length == state.bound == optimum_of(instance)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda duals, rng: duals * rng.normal(1, 0.01, len(duals)),
        lambda duals, rng: duals * 1.5,
        lambda duals, rng: -duals,
        lambda duals, rng: duals * 1e30,
        lambda duals, rng: duals * np.nan,
    ],
)
def test_wrong_duals_from_the_lp_solver_cannot_make_a_wrong_proof(spoil, monkeypatch):
    rng, solve = np.random.default_rng(0), LP.solve

    def lying(lp):
        solution = solve(lp)
        return solution._replace(value=solution.value * 2, duals=spoil(solution.duals, rng))

    monkeypatch.setattr(LP, "solve", lying)
    for seed in range(5):
        state = unaided(instance := uniform(13, seed), range(13))
        assert state.bound <= optimum_of(instance)


def test_an_lp_solver_that_wrongly_finds_no_solution_proves_nothing(monkeypatch):
    no_solution = LPSolution(math.inf, np.empty(0), np.ones(13), np.empty(0))
    monkeypatch.setattr(LP, "solve", lambda lp: no_solution)
    assert not unaided(uniform(13)).finished


@pytest.mark.parametrize("rounds", [1, 3, 6])
def test_an_interrupted_proof_has_a_tour_and_a_valid_bound(rounds, monkeypatch):
    instance, stop, solve = uniform(120, 2), StopRule(), LP.solve
    optimum = Exact()(Task(instance, StopRule())).length
    calls = count()

    def counted(lp):
        if next(calls) == rounds:
            stop.interrupt()
        return solve(lp)

    monkeypatch.setattr(LP, "solve", counted)
    solution = Exact()(Task(instance, stop))
    assert (solution.stopped, solution.optimal) == ("interrupted", False)
    assert 0.5 * optimum < solution.lower_bound < optimum <= solution.length


def test_a_gap_that_the_held_karp_bound_cannot_certify():
    solution = Exact(stop_gap=0.1)(Task(uniform(120, 2), StopRule()))
    assert (solution.stopped, solution.optimal) == ("gap", False)
    assert solution.length <= 1.001 * solution.lower_bound


@pytest.mark.parametrize("coords", [np.ones((40, 2)), np.arange(80).reshape(40, 2) // 8])
def test_repeated_points(coords):
    solution = Exact()(Task(Instance(coords), StopRule()))
    assert solution.optimal
    assert solution.length == pytest.approx(2 * math.dist(coords[0], coords[-1]))


def test_a_path_of_length_zero_leaves_no_room_for_rounding():
    matrix = np.full((14, 14), 0.1)
    matrix[range(13), range(1, 14)] = 0
    assert unaided(Instance(matrix=matrix, open=True)).optimal


def test_too_many_cities_are_refused_at_once():
    with pytest.raises(DataError, match="too many for a proof"):
        Exact()(Task(uniform(20_001), StopRule()))


@pytest.mark.parametrize("file", ["pr76.tsp", "gr96.tsp", "brg180.tsp", "br17.atsp", "ftv70.atsp"])
def test_tsplib(tsplib, file):
    optima = read_optima(tsplib / "optima.csv")
    (record,) = read(tsplib / file)
    solution = Exact()(Task(record.instance, StopRule()))
    assert solution.optimal
    assert solution.length == solution.lower_bound == optima[file.partition(".")[0]]


@pytest.mark.parametrize("fixed", [19, 20])
@pytest.mark.parametrize("symmetric", [True, False])
def test_fixed_edges_that_leave_no_choice(fixed, symmetric):
    ring = np.column_stack([np.arange(20), np.roll(np.arange(20), -1)])
    free = uniform(20) if symmetric else Instance(matrix=np.random.default_rng(0).random((20, 20)))
    instance = free.replace(fixed_edges=ring[:fixed])
    solution = Exact()(Task(instance, StopRule(100)))
    assert solution.optimal
    assert solution.lower_bound <= solution.length == instance.length(np.arange(20))
    check(unaided(instance), solution.length)
