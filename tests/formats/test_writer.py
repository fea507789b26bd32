"""Writing to files: the ending chooses the format, and a target is whole or untouched."""

import gzip
import os
import stat
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from formats.samples import BEST, RECT, file_of, written

from tsptools.formats.atomic import atomic_file, replaceable
from tsptools.formats.writer import format_for, open_writer, write
from tsptools.model.errors import DataError, DataWarning, Source
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.model.routing import RoutingConstraints

BOX = Record(Instance(RECT), source=Source("box.csv", 2))


@pytest.mark.parametrize(
    ("name", "format"),
    [("a.TSP", "tsplib"), ("a.opt.tour", "tour"), ("a.csv.gz", "csv"), ("a.txt", "json")],
)
def test_endings(name, format):
    assert format_for(name) == format


def test_gzip_by_ending(tmp_path):
    write([BOX, BOX], tmp_path / "a.tsp.gz")
    assert gzip.decompress((tmp_path / "a.tsp.gz").read_bytes()).decode() == written(
        [BOX, BOX], "tsplib"
    )


def test_an_open_text_file_keeps_its_order(tmp_path):
    with (tmp_path / "a").open("w") as file:
        file.write("before\n")
        write(BOX, file)
    assert (tmp_path / "a").read_text() == "before\n" + written(BOX, "json")


def test_a_refused_record_is_named_and_leaves_no_trace():
    file = file_of("")
    with open_writer(file, "geojson") as writer, pytest.raises(DataError, match=r"box\.csv:2: "):
        writer.write(BOX)
    assert file.getvalue().decode() == written([], "geojson")


def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path):
    target = tmp_path / "a.tour"
    target.write_text("old")
    with pytest.raises(DataError):
        write(BOX, target)
    assert [(path, path.read_text()) for path in tmp_path.iterdir()] == [(target, "old")]


def test_links_and_permissions_stay(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(0o640)
    link.symlink_to("real")
    with atomic_file(link) as file:
        file.write(b"new")
        file.flush()
        assert real.read_bytes() == b""
    assert link.is_symlink()
    assert (real.read_bytes(), stat.S_IMODE(real.stat().st_mode)) == (b"new", 0o640)


def test_a_new_file_gets_the_usual_permissions(tmp_path):
    (tmp_path / "usual").touch()
    write(BOX, tmp_path / "new")
    assert (tmp_path / "new").stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_a_named_pipe_is_written_to(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as other_end:
        write(BOX, pipe)
        assert other_end.read().decode() == written(BOX, "json")
    assert pipe.is_fifo()
    assert not replaceable(pipe)


def test_dev_stdout_appends_as_the_shell_was_told(tmp_path):
    log = tmp_path / "log"
    log.write_text("old\n")
    script = (
        "from tsptools.formats.atomic import atomic_file\n"
        "with atomic_file('/dev/stdout') as file: file.write(b'new')"
    )
    with log.open("a") as stdout:
        subprocess.run([sys.executable, "-c", script], stdout=stdout, check=True)
    assert log.read_text() == "old\nnew"


def test_errors_name_the_target_and_not_the_draft(tmp_path):
    with pytest.raises(FileNotFoundError) as caught:
        write(BOX, tmp_path / "missing" / "a.json")
    assert caught.value.filename == str(tmp_path / "missing" / "a.json")


def test_a_kept_draft_survives_a_failure_and_admits_one_writer(tmp_path):
    target = tmp_path / "a"
    with pytest.raises(KeyboardInterrupt), atomic_file(target, keep=True) as file:
        file.write(b"dear work")
        file.flush()
        with pytest.raises(OSError, match="another process"), atomic_file(target, keep=True):
            pass
        raise KeyboardInterrupt
    assert (tmp_path / "a.partial").read_bytes() == b"dear work"
    with atomic_file(target, keep=True) as file:
        file.write(b"done")
    assert [(path, path.read_text()) for path in tmp_path.iterdir()] == [(target, "done")]


PLACES = Instance(RECT, metric="haversine")
LOADED = Record(PLACES, routing=RoutingConstraints(demands=np.ones(4), capacity=9))
FLEET = Record(Instance(RECT), extra={"vehicles": 2})


@pytest.mark.parametrize(
    ("record", "format", "lost"),
    [
        *((LOADED, format, "demands, capacity") for format in ("csv", "xlsx", "geojson", "gpx")),
        (FLEET, "csv", "vehicles"),
        (replace(FLEET, tour=BEST), "ml4co", "vehicles"),
        (Record(PLACES.replace(open=True, fixed_edges=[(0, 1)])), "gpx", "open, fixed_edges"),
    ],
)
def test_constraints_that_a_format_leaves_out_get_one_warning(record, format, lost):
    with pytest.warns(DataWarning, match=f"{format} does not keep .*: {lost};") as caught:
        write([record, record], file_of(""), format)
    assert len(caught) == 1


def test_a_solution_that_meets_its_constraints_is_written_without_a_warning():
    assert "route_load" in written(replace(LOADED, tour=BEST), "csv")
