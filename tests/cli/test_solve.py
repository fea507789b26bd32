import json
import signal

import pytest
from shell import PATIENCE, lines, listing, run, started, wait_until_busy

BOX = {"name": "box", "coords": [[0, 0], [3, 4], [3, 0], [0, 4]]}


def test_a_result_keeps_unknown_fields_and_says_how_it_was_found():
    record = run("tsp-solve --seed 9 --effort 2", lines(BOX | {"mine": [1, None]})).record
    assert (record["tour"], record["length"], record["mine"]) == ([1, 3, 2, 4], 14, [1, None])
    (step,) = record["steps"]
    assert (step["tool"], step["seed"], step["parameters"]["effort"]) == ("tsp-solve", 9, 2)


def test_threads_stay_one_without_a_time_limit():
    def threads(options):
        return run(f"tsp-solve {options}", lines(BOX)).record["steps"][0]["parameters"]["threads"]

    assert (threads(""), threads("--threads 3")) == (1, 3)


def test_seeds_wrap_round_at_the_largest():
    records = run(f"tsp-solve --seed {2**64 - 1} --runs 2", lines(BOX)).records
    assert [record["steps"][0]["seed"] for record in records] == [2**64 - 1, 0]


def test_a_given_tour_is_never_made_worse_unless_it_is_ignored():
    good = run("tsp-gen -n 300 | tsp-solve --effort 0.3")
    hasty = "tsp-solve --time-limit 0"
    assert run(hasty, good.data).record["length"] <= good.record["length"]
    assert run(f"{hasty} --restart", good.data).record["length"] > good.record["length"]


def test_a_trace_falls_to_the_final_length():
    record = run("tsp-gen -n 300 | tsp-solve --effort 0.3 --trace").record
    lengths = [length for _, length in record["steps"][0]["trace"]]
    assert lengths == sorted(lengths, reverse=True)
    assert lengths[-1] == pytest.approx(record["length"])


def test_verbose_reports_each_result():
    assert "box: 4 cities, euclidean; length 14;" in run("tsp-solve -v", lines(BOX)).stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_makes_the_best_tour_so_far_the_target(number, tmp_path):
    run("tsp-gen -n 2000 -o in", cwd=tmp_path)
    with started("tsp-solve in --time-limit 1000 -o out", cwd=tmp_path) as process:
        wait_until_busy(process)
        process.send_signal(number)
        process.send_signal(number)  # As `timeout` does.
        assert process.wait(PATIENCE) == 128 + number
    record = json.loads((tmp_path / "out").read_text())
    assert sorted(record["tour"]) == list(range(1, 2001))
    assert record["steps"][0]["stopped"] == "interrupted"


def test_eight_runs_at_once_in_a_read_only_directory(tmp_path):
    run("tsp-gen -n 36 --kind grid -o grid.jsonl", cwd=tmp_path)
    tmp_path.chmod(0o555)
    touched = tmp_path.stat().st_mtime_ns  # Root writes anywhere, but not unnoticed.
    try:
        line = "seq 8 | xargs -P 8 -I @ tsp-solve grid.jsonl"
        result = run(line, cwd=tmp_path, env={"HOME": str(tmp_path), "TMPDIR": str(tmp_path)})
    finally:
        tmp_path.chmod(0o755)
    assert [record["length"] for record in result.records] == [pytest.approx(7.2)] * 8
    assert len({tuple(record["tour"]) for record in result.records}) == 1
    assert result.stderr == ""
    assert (listing(tmp_path), tmp_path.stat().st_mtime_ns) == (["grid.jsonl"], touched)
