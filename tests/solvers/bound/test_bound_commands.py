from shell import lines, run

CITIES = "tsp-gen -n 150 --seed 1"


def test_eval_certifies_a_gap_without_an_optimum():
    verdict = run(f"{CITIES} | tsp-solve | tsp-eval --bound --max-gap 3").record
    assert verdict["optimum"] is None
    assert 0 <= verdict["bound_gap"] < 3


def test_solve_writes_the_same_bound_as_eval():
    solved = run(f"{CITIES} | tsp-solve --bound").record
    judged = run("tsp-eval --bound", lines(solved | {"lower_bound": None})).record
    assert solved["lower_bound"] == judged["lower_bound"] < solved["length"]


def test_eval_keeps_a_better_bound():
    solved = run(f"{CITIES} | tsp-solve").record
    better = lines(solved | {"lower_bound": solved["length"]})
    assert run("tsp-eval --bound", better).record["bound_gap"] == 0


def test_eval_blames_the_tour_where_there_can_be_none():
    cut_off = {"matrix": [[0, 1, None], [1, 0, None], [None, None, 0]], "tour": [1, 2, 3]}
    result = run("tsp-eval --bound", lines(cut_off), code=1)
    assert result.record["lower_bound"] is None
    assert "forbidden" in result.stderr


def test_stop_gap_ends_a_long_search():
    solved = run(f"{CITIES} | tsp-solve --stop-gap 10 --time-limit 1000").record
    assert solved["steps"][0]["stopped"] == "gap"
    assert solved["length"] <= 1.1 * solved["lower_bound"]
