"""tsp-cnn in a shell."""

import pytest
from shell import run


def test_it_writes_edges_and_a_tour_and_loads_no_tensorflow(tmp_path):
    (tmp_path / "tensorflow.py").write_text("raise SystemExit(9)")
    result = run(f"tsp-gen -n 50 | PYTHONPATH={tmp_path}${{PYTHONPATH:+:$PYTHONPATH}} tsp-cnn")
    assert result.stderr == ""
    record = result.record
    assert sorted(record["tour"]) == list(range(1, 51))
    assert {city for a, b, _ in record["edges"] for city in (a, b)} == set(record["tour"])
    assert record["steps"][0]["method"] == "ev-greedy+2opt"


def test_without_litert_it_names_the_ways_out(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['ai_edge_litert'] = None")
    line = f"tsp-gen -n 20 | PYTHONPATH={tmp_path}${{PYTHONPATH:+:$PYTHONPATH}} tsp-cnn"
    assert "pip install ai-edge-litert" in run(line, code=1).stderr
    assert len(run(f"{line} --model distance").record["tour"]) == 20


def test_method_none_adds_only_edges():
    plain = run("tsp-gen -n 30 | tsp-cnn --method none").record
    assert not {"tour", "length"} & {*plain, *plain["steps"][0]}
    solved = run("tsp-gen -n 30 | tsp-solve").data
    scored = run("tsp-cnn --method none", solved).record
    assert scored["tour"] == run("tsp-convert", solved).record["tour"]
    assert scored["edges"] == plain["edges"]


@pytest.mark.parametrize("solver", ["tsp-solve", "tsp-mcts", "tsp-ratsp"])
def test_later_solvers_are_guided_by_the_edges(solver):
    guided, plain = (
        run(f"tsp-gen -n 300 | {stage} | {solver} --time-limit 0").record["length"]
        for stage in ("tsp-cnn --method none", "cat")
    )
    assert guided < plain


def test_jobs_change_nothing():
    def results(jobs):
        records = run(
            f"tsp-gen -n 20:60 --count 8 | tsp-cnn --method ev-2opt --jobs {jobs}"
        ).records
        return [(record["tour"], record["edges"]) for record in records]

    assert results(1) == results(2)


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("tsp-cnn --model missing", 1, "missing: this is neither a file nor a shipped model"),
        (f"tsp-cnn --model {__file__}", 1, "not a model"),
        ("tsp-cnn --model distance --symmetries", 2, "needs a network"),
        ("tsp-cnn --model distance --method none", 2, "scores no edges"),
        ("tsp-cnn --method none --to tour", 1, "no tour"),
    ],
)
def test_a_mistake_gets_a_message(line, code, words):
    assert words in run(line, '{"coords": [[0, 0], [1, 0], [1, 1]]}', code=code).stderr


def test_rounds_use_the_matching_unless_a_method_is_named():
    def step(options):
        return run(f"tsp-gen -n 30 | tsp-cnn {options}").record["steps"][0]

    assert (step("--rounds 2")["method"], "rounds" in step("")["parameters"]) == (
        "matching+2opt",
        False,
    )
    greedy = step("--rounds 2 --method ev-greedy+2opt --model distance")
    assert (greedy["method"], greedy["parameters"]["rounds"]) == ("ev-greedy+2opt", 2)
    assert "has no --rounds" in run("tsp-cnn --rounds 2 --method ev-2opt", code=2).stderr
