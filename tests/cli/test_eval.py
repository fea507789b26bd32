import csv
import json

import pytest
from shell import lines, on_terminal, run, started

BOX = {"name": "box", "coords": [[0, 0], [3, 4], [3, 0], [0, 4]]}
BEST = BOX | {"tour": [1, 3, 2, 4]}
CROSSED = BOX | {"tour": [1, 2, 3, 4]}


def step(tool, seed=0):
    return {"steps": [{"tool": tool, "method": "auto", "seed": seed, "seconds": 0.5}]}


def test_a_length_is_recomputed_and_a_false_one_causes_a_warning():
    claims = {"length": 14, "optimum": 15, "lower_bound": 12} | step("tsp-solve")
    result = run("tsp-eval", lines(CROSSED | claims))
    assert result.record == {
        "name": "box",
        "n": 4,
        "valid": True,
        "length": 18,
        "optimum": 15,
        "gap": 20,
        "lower_bound": 12,
        "bound_gap": 50,
        "seconds": 0.5,
        "method": "solve:auto",
    }
    assert "<stdin>:1: box: the tour's length is 18, not 14" in result.stderr


def test_each_bad_solution_is_named_and_the_stream_goes_on():
    result = run("tsp-eval", lines(BOX | {"tour": [1, 2, 2, 4]}, BOX, BEST), code=1)
    assert [row["valid"] for row in result.records] == [False, False, True]
    doubled, unsolved = result.stderr.splitlines()
    assert ":1: box: invalid tour: city 2 is visited more than once; city 3 is missing" in doubled
    assert ":2: box: there is no tour" in unsolved


def test_a_row_is_written_before_the_next_record_arrives():
    with started("tsp-eval") as process:
        process.stdin.write(lines(BEST).encode())
        assert json.loads(process.stdout.readline())["length"] == 14


def test_another_programs_tour_replaces_the_records_own_and_can_come_from_a_pipe():
    proven = BEST | {"length": 14, "optimal": True} | step("tsp-solve")
    result = run("tsp-eval --tour <(echo 0 1 2 3 0; echo EOF; echo 1 2 3 4)", lines(proven, BOX))
    facts = [(row["length"], row["optimum"], row["method"]) for row in result.records]
    assert (facts, result.stderr) == ([(18, 14, None), (18, None, None)], "")


@pytest.mark.parametrize("name", ["gr666", "tsp225", "gr120"])
def test_tsplibs_optimal_tours_have_no_gap_and_tsplib95_agrees(tsplib, name):
    line = f"tsp-eval {name}.tsp --tour {name}.opt.tour --max-gap 0 --cross-check"
    result = run(line, cwd=tsplib)
    assert (result.record["gap"], result.stderr) == (0, "")
    assert isinstance(result.record["length"], int)


def test_the_reference_tour_of_a_test_set_is_the_optimum(tmp_path):
    (tmp_path / "crossed").write_text("1 2 3 4")
    row = run("tsp-eval --tour crossed", "0 0 3 4 3 0 0 4 output 1 3 2 4 1\n", cwd=tmp_path).record
    assert (row["length"], row["optimum"]) == (18, 14)


@pytest.mark.parametrize(
    ("options", "stdin", "message"),
    [
        ("--max-gap 28 --optima <(echo box,14)", lines(CROSSED), "28.57% over the optimum"),
        ("--max-gap 99", lines(BEST), "the gap is unknown"),
        ("--max-gap 99", "", "empty"),
    ],
)
def test_max_gap_fails_on_a_long_tour_and_when_it_cannot_tell(options, stdin, message):
    assert message in run(f"tsp-eval {options}", stdin, code=1).stderr


def test_a_summary_as_csv_has_a_row_per_method_and_no_formulas(tmp_path):
    runs = [BEST | step("tsp-solve"), CROSSED | step("=1+1"), CROSSED | step("tsp-solve", 1)]
    run("tsp-eval --summary --optima <(echo box,10) -o t.csv.gz", lines(*runs), cwd=tmp_path)
    rows = csv.DictReader(run("gzip -dc t.csv.gz", cwd=tmp_path).stdout.splitlines())
    assert [(r["method"], r["count"], r["mean_length"], r["mean_gap"]) for r in rows] == [
        ("solve:auto", "2", "16.0", "60.0"),
        ("'=1+1:auto", "1", "18.0", "80.0"),
    ]


@pytest.mark.parametrize("options", ["", "--summary --by name"])
def test_a_terminal_gets_a_table_in_which_names_stay_text(tmp_path, options):
    (tmp_path / "in").write_text(lines(CROSSED | {"name": "[red]\x1b[2J", "optimum": 15}))
    shown = on_terminal(f"tsp-eval in {options}", cwd=tmp_path).stdout
    assert "[red]\\x1b[2J" in shown and "20.000%" in shown and "{" not in shown


@pytest.mark.parametrize("options", ["--tour -", "--by name", "--max-gap nan"])
def test_wrong_usage(options):
    assert len(run(f"tsp-eval {options}", lines(BEST), code=2).stderr.splitlines()) == 1


@pytest.mark.parametrize("form", ["tour", "json"])
def test_several_tours_are_paired_with_the_records(tmp_path, form):
    run("tsp-gen -n 9 --count 3 | tee in | tsp-solve >out", cwd=tmp_path)
    run(f"tsp-convert out --to {form} >tours", cwd=tmp_path)
    paired = run("tsp-eval in --tour tours; tsp-eval out", cwd=tmp_path).records
    assert [row["length"] for row in paired[:3]] == [row["length"] for row in paired[3:]]
    assert "no tour for record 4" in run("tsp-eval in in --tour tours", cwd=tmp_path, code=1).stderr


def test_a_false_lower_bound_is_warned_of():
    assert "lower bound 15 is false" in run("tsp-eval", lines(BEST | {"lower_bound": 15})).stderr


@pytest.mark.parametrize("name", ["report.xlsx", "box.tsp"])
def test_a_report_is_not_written_under_the_ending_of_another_format(tmp_path, name):
    assert "cannot write" in run(f"tsp-eval -o {name}", lines(BEST), cwd=tmp_path, code=1).stderr
    assert not (tmp_path / name).exists()


def test_a_reference_that_a_tour_undercuts_is_no_optimum():
    result = run("tsp-solve -q | tsp-eval --max-gap 0", "0 0 3 4 3 0 0 4 output 1 2 3 4 1\n")
    assert (result.record["length"], result.record["optimum"]) == (14, 14)
    assert "the reference is not optimal" in result.stderr


HEAT = {"edges": [[1, 3, 0.9], [3, 2, 0.8], [2, 4, 0.7], [1, 2, 0.1]]}


def test_a_heat_map_is_judged_by_the_best_reference_and_the_row_says_which():
    given = CROSSED | HEAT | {"reference_tour": BEST["tour"]}
    proven = BEST | HEAT | {"optimal": True, "length": 14}
    stdin = lines(given, proven, BEST | HEAT, BEST | HEAT, BEST, BOX | HEAT)
    result = run("tsp-eval --heat-map", stdin, code=1)
    assert [(row["reference"], row["missed"]) for row in result.records] == [
        *((kind, 25) for kind in ("given", "optimal", "unproven", "unproven")),
        *[(None, None)] * 2,
    ]
    unproven, unscored, unsolved = result.stderr.splitlines()
    assert ":3: box" in unproven and "built from the heat map" in unproven
    assert "no heat map" in unscored and "no reference tour" in unsolved


def test_a_summary_of_heat_maps_takes_its_references_from_a_file(tmp_path):
    (tmp_path / "tours").write_text(lines(BEST, CROSSED))
    stdin = lines(*[BOX | HEAT | step("tsp-cnn")] * 2)
    result = run("tsp-eval --heat-map --tour tours --summary --to table", stdin, cwd=tmp_path)
    assert result.stdout.splitlines()[-1].split()[:5] == ["cnn:auto", "file", "2", "2", "37.500%"]
