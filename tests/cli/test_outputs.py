"""What -o holds, however a run ends."""

import gzip
import json
import signal

import pytest
from shell import PATIENCE, lines, listing, run, started, wait_for

BOX = {"coords": [[0, 0], [3, 4], [3, 0], [0, 4]]}
BAD = {"coords": []}


def read(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


@pytest.mark.parametrize("command", ["tsp-convert", "tsp-solve"])
def test_the_ending_chooses_the_format_unless_to_does(command, tmp_path):
    run(f"{command} -o box.tsp.gz", lines(BOX), cwd=tmp_path)
    run(f"{command} -o box.tsp --to json", lines(BOX), cwd=tmp_path)
    assert b"NODE_COORD_SECTION" in gzip.decompress((tmp_path / "box.tsp.gz").read_bytes())
    assert read(tmp_path / "box.tsp")[0]["coords"] == BOX["coords"]
    assert len(listing(tmp_path)) == 2


def test_a_file_may_be_solved_in_place(tmp_path):
    (tmp_path / "box").write_text(lines(BOX))
    run("tsp-solve box -o box", cwd=tmp_path)
    assert read(tmp_path / "box")[0]["length"] == 14


def test_a_device_is_written_directly():
    assert run("tsp-solve -o /dev/stdout", lines(BOX)).record["length"] == 14


def test_a_bad_record_leaves_the_old_target_and_keeps_the_results_before_it(tmp_path):
    (tmp_path / "out").write_text("old")
    result = run("tsp-solve -o out", lines(BOX, BOX, BAD, BOX), cwd=tmp_path, code=1)
    (message,) = result.stderr.splitlines()
    assert "<stdin>:3:" in message
    assert message.endswith("the results so far (2) are in out.partial")
    assert (tmp_path / "out").read_text() == "old"
    assert [record["length"] for record in read(tmp_path / "out.partial")] == [14, 14]


@pytest.mark.parametrize(
    ("command", "stream"),
    [("tsp-convert", [BOX, BAD]), ("tsp-solve --resume", [BAD]), ("tsp-solve --keep-going", [BAD])],
)
def test_a_failure_with_no_work_to_save_leaves_no_file(command, stream, tmp_path):
    run(f"{command} -o out", lines(*stream), cwd=tmp_path, code=1)
    assert listing(tmp_path) == []


def test_keep_going_reports_each_failure_and_writes_the_rest(tmp_path):
    no_tour = {"matrix": [[0, None], [1, 0]]}
    stream = lines(BOX, BAD, no_tour, BOX)
    result = run("tsp-solve --keep-going - absent -o out", stream, cwd=tmp_path, code=1)
    places = [message.split()[1] for message in result.stderr.splitlines()]
    assert places == ["<stdin>:2:", "<stdin>:3:", "absent:"]
    assert len(read(tmp_path / "out")) == 2


def test_a_signal_in_mid_stream_leaves_no_target(tmp_path):
    partial = tmp_path / "out.partial"
    with started("tsp-solve -o out", cwd=tmp_path) as process:
        process.stdin.write(lines(BOX).encode())
        wait_for(lambda: partial.exists() and partial.stat().st_size)
        rival = run("tsp-solve -o out", lines(BOX), cwd=tmp_path, code=1)
        process.send_signal(signal.SIGTERM)
        assert process.wait(PATIENCE) == 143
        assert b"out.partial" in process.stderr.read()
    assert "another process" in rival.stderr
    assert listing(tmp_path) == ["out.partial"]
    assert len(read(partial)) == 1
