import json
import random
import shutil
import signal
import time
from pathlib import Path

import pytest
from shell import PATIENCE, lines, listing, run, started, wait_for, wait_until_busy

from tsptools.batch.journal import Entry, Journal
from tsptools.version import VERSION

DATA = Path(__file__).parent / "data"
SOLVE = "tsp-solve in --effort 0.05 --resume -o out"
BAD = lines({"coords": []})


def read(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def tours(records):
    return [(r["name"], r["steps"][-1]["seed"], r["tour"]) for r in records]


def size(path):
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0


@pytest.fixture(scope="module")
def stopped_run(tmp_path_factory):
    """Six records, of which a run has finished four."""
    folder = tmp_path_factory.mktemp("stopped")
    instances = run("tsp-gen -n 30 --count 6").stdout.splitlines(keepends=True)
    (folder / "in").write_text("".join(instances[:4]) + BAD)
    run(SOLVE, cwd=folder, code=1)
    (folder / "in").write_text("".join(instances))
    return folder


@pytest.fixture
def stopped(stopped_run, tmp_path):
    return shutil.copytree(stopped_run, tmp_path / "run")


def test_finished_records_are_taken_over_and_the_state_is_removed(stopped):
    before = read(stopped / "out.partial")
    assert not (stopped / "out").exists()
    run(f"{SOLVE} --jobs 3", cwd=stopped)
    after = read(stopped / "out")
    assert after[:4] == before  # To the microsecond: they were not solved again.
    assert tours(after) == tours(run("tsp-solve in --effort 0.05", cwd=stopped).records)
    assert listing(stopped) == ["in", "out"]


def test_a_finished_target_is_kept_as_far_as_it_matches_the_command(stopped):
    run(SOLVE, cwd=stopped)
    first = (stopped / "out").read_text()
    run(f"tsp-gen -n 30 --count 7 -o in && {SOLVE}", cwd=stopped)
    assert (stopped / "out").read_text().startswith(first)
    assert len(read(stopped / "out")) == 7
    run(f"{SOLVE} --seed 1", cwd=stopped)
    assert {record["steps"][0]["seed"] for record in read(stopped / "out")} == {1}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"{SOLVE} --seed 1", "seed 0, not 1"),
        (f"{SOLVE} --effort 2", "effort 0.05, not 2"),
        (f"{SOLVE} --time-limit 1", "time-limit null, not 1"),
        (f"{SOLVE} --shard 0/2", "shard"),
        (f"{SOLVE} --open", "other input than in:1"),
        (f"sed -i.old '3s/\\[0\\./[1./' in && {SOLVE}", "other input than in:3"),
        (f"tsp-gen -n 30 --count 3 -o in && {SOLVE}", "with 1 more than this one"),
    ],
)
def test_results_of_another_run_are_refused_and_kept(stopped, line, words):
    state = (stopped / "out.resume").read_bytes()
    assert words in run(line, cwd=stopped, code=1).stderr
    assert (stopped / "out.resume").read_bytes().startswith(state)
    assert not (stopped / "out").exists()


@pytest.mark.parametrize(
    ("content", "words"),
    [("my notes", "not the resume state"), ('{"tsptools_resume": 2}\n', "a newer tsptools")],
)
def test_a_strange_file_is_left_alone(stopped, content, words):
    (stopped / "out.resume").write_text(content)
    assert words in run(SOLVE, cwd=stopped, code=1).stderr
    assert (stopped / "out.resume").read_text() == content


def test_version_1_of_the_state_still_resumes(tmp_path):
    """The fixture is frozen. It holds jobs 0, 1 and 3 whole, and job 2 cut off."""
    shutil.copy(DATA / "v1.resume", tmp_path / "out.resume")
    run(f"tsp-solve {DATA / 'v1.jsonl'} --seed 7 --resume -o out", cwd=tmp_path)
    records = read(tmp_path / "out")
    assert [record["length"] for record in records] == [14, 4, 12, 19]
    assert [record["steps"][-1]["seconds"] == 123 for record in records] == [1, 1, 0, 1]


def stored_results(name):
    """The records of a frozen state or output, in the order of their jobs."""
    if name.endswith(".jsonl"):
        return read(DATA / name)
    entries = (line.split(" ", 3) for line in (DATA / name).read_text().splitlines()[1:])
    return [json.loads(entry[3]) for entry in sorted(entries, key=lambda entry: int(entry[1]))]


def resumed(name, line, folder, code=0):
    """Runs a pipeline where version 0.1.0 left that frozen state or output."""
    shutil.copy(DATA / name, folder / ("out.resume" if name.endswith(".resume") else "out"))
    return run(f"tsp-gen -n 8 --count 3 | {line} --resume -o out", cwd=folder, code=code)


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("cnn.resume", "tsp-cnn"),
        ("cnn-solve.resume", "tsp-cnn | tsp-solve"),
        ("cnn-solve.jsonl", "tsp-cnn | tsp-solve"),
        ("solve-mtsp.resume", "tsp-solve | tsp-mtsp -k 2 --depot center --effort 0.05"),
    ],
)
def test_a_run_of_an_earlier_release_goes_on_though_its_model_is_replaced(name, line, tmp_path):
    assert resumed(name, line, tmp_path).stderr.count("results of tsptools 0.1.0 are kept") == 1
    *kept, new = read(tmp_path / "out")
    assert kept == stored_results(name)
    assert {step["version"] for step in new["steps"]} == {VERSION}


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("cnn.resume", "tsp-cnn --model distance"),
        ("cnn-solve.resume", "tsp-cnn --model distance | tsp-solve"),
        ("cnn-solve.resume", "tsp-cnn --symmetries | tsp-solve"),
        ("cnn-solve.resume", "tsp-cnn --open | tsp-solve"),
    ],
)
def test_another_run_of_an_earlier_release_is_refused(name, line, tmp_path):
    assert "these results are from" in resumed(name, line, tmp_path, code=1).stderr


def test_a_state_with_routing_constraints_still_resumes(tmp_path):
    shutil.copy(DATA / "routing.resume", tmp_path / "out.resume")
    run(
        f"tsp-mtsp {DATA.parents[1]}/released/data/stops.csv -k 2 --depot Yard --capacity 8 "
        "--columns demand=Kg,earliest=From,latest=To --speed 40 --service 0:10 --effort 0.05 "
        "--resume -o out",
        cwd=tmp_path,
    )
    assert read(tmp_path / "out") == stored_results("routing.resume")


def test_a_journal_cut_off_at_any_byte_keeps_its_whole_lines(tmp_path):
    path = tmp_path / "journal"
    journal = Journal(path)
    journal.begin({"seed": 0})
    for number in (1, 0):
        journal.add(number, Entry("abc", b'{"a": 1}\n'))
    journal.close(discard=False)
    whole = path.read_bytes()
    for cut in range(len(whole) + 1):
        path.write_bytes(whole[:cut])
        journal = Journal(path)
        assert journal.entries == max(0, whole[:cut].count(b"\n") - 1)
        assert (journal.find(1) == Entry("abc", b'{"a": 1}\n')) == (journal.entries > 0)
        journal.close(discard=False)


def test_old_entries_are_found_between_new_ones(tmp_path):
    entries = [Entry(str(number), b"%5000d\n" % number) for number in range(20)]
    journal = Journal(tmp_path / "journal")
    journal.begin({})
    for number, entry in enumerate(entries):
        journal.add(number, entry)
    journal.close(discard=False)
    journal = Journal(tmp_path / "journal")
    for number, entry in enumerate(entries):
        assert journal.find(number) == entry
        journal.add(100 + number, entry)
    journal.close(discard=False)


def test_a_damaged_line_is_solved_again(stopped):
    state = stopped / "out.resume"
    state.write_bytes(state.read_bytes().replace(b'"tour":[1,', b'"tour":[2,', 1))
    assert "6 results, 3 of them from an earlier run" in run(f"{SOLVE} -v", cwd=stopped).stderr


def test_a_full_disk_loses_nothing(tmp_path):
    run("tsp-gen -n 30 --count 40 -o in", cwd=tmp_path)
    assert "File too large" in run(f"ulimit -f 20; {SOLVE}", cwd=tmp_path, code=1).stderr
    assert not (tmp_path / "out").exists()
    assert "from an earlier run" in run(f"{SOLVE} -v", cwd=tmp_path).stderr
    expected = run("tsp-solve in --effort 0.05", cwd=tmp_path).records
    assert tours(read(tmp_path / "out")) == tours(expected)


def test_an_earlier_stage_with_a_time_limit_may_give_other_tours(tmp_path):
    def staged(tour, seed=0):
        step = {"tool": "t", "method": "m", "seed": seed, "parameters": {"time_limit": 1}}
        return lines({"coords": [[0, 0], [3, 4], [3, 0], [0, 4]], "tour": tour, "steps": [step]})

    solve = "tsp-solve --resume -o out -v"
    run(solve, staged([1, 2, 3, 4]) + BAD, cwd=tmp_path, code=1)
    assert "other input" in run(solve, staged([1, 2, 3, 4], 1), cwd=tmp_path, code=1).stderr
    assert "1 of them from an earlier" in run(solve, staged([1, 2, 4, 3]), cwd=tmp_path).stderr


def test_an_interrupted_record_is_finished_as_if_nothing_had_happened(tmp_path):
    run("tsp-gen -n 5000 -o in", cwd=tmp_path)
    solve = "tsp-solve in --effort 0.1 --resume -o out"
    with started(solve, cwd=tmp_path) as process:
        wait_until_busy(process, 0.1)
        process.send_signal(signal.SIGTERM)
        assert process.wait(PATIENCE) == 143
    assert not (tmp_path / "out").exists()
    assert read(tmp_path / "out.partial")[0]["steps"][0]["stopped"] == "interrupted"
    run(solve, cwd=tmp_path)
    expected = run("tsp-solve in --effort 0.1", cwd=tmp_path).records
    assert tours(read(tmp_path / "out")) == tours(expected)


def test_fifty_kills_at_random_moments(tmp_path):
    """Each kill comes a random time after its run has opened its files, or has added to them."""
    run("tsp-gen -n 20:60 --count 40 -o in", cwd=tmp_path)
    solve = "tsp-solve in --effort 0.05 --runs 2 --jobs 2"
    expected = tours(run(solve, cwd=tmp_path).records)
    target, state = tmp_path / "out", tmp_path / "out.resume"
    chance = random.Random(0)
    kills = 0
    while kills < 50:
        with started(f"{solve} --resume -o out", cwd=tmp_path) as process:
            mark = size(state)
            wait_for(lambda mark=mark: size(state) != mark or process.poll() is not None)
            time.sleep(chance.uniform(0, 0.01))
            process.kill()
            assert process.wait() in (0, -signal.SIGKILL), process.stderr.read()
            kills += process.returncode != 0
        if target.exists():
            assert tours(read(target)) == expected
            target.unlink()
    run(f"{solve} --resume -o out", cwd=tmp_path)
    assert tours(read(target)) == expected
    assert listing(tmp_path) == ["in", "out"]
