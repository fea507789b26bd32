"""tsp-mtsp, and what the other commands make of routes."""

import json
import signal
from pathlib import Path

import pytest
from shell import lines, on_terminal, run, started, wait_until_busy

FORK = {"name": "fork", "coords": [[0, 0], [12, 5], [12, -5], [1, 0]]}
ROUTED = FORK | {"routes": [[1, 2], [1, 4, 3]], "depot": 1}
TOWNS = (
    "Name;Lat;Lon;Note\nBonn;50,73;7,1;a\nMainz;50;8,27;b\nUlm;48,4;9,99;c\nKiel;54,32;10,14;d\n"
)


def test_routes_replace_a_tour_and_what_was_known_of_it():
    record = run("tsp-solve | tsp-mtsp --salesmen 2 --trace", lines(FORK)).record
    assert not {"tour", "optimal", "lower_bound"} & set(record)
    assert (record["depot"], record["length"]) == (1, sum(record["route_lengths"]))
    assert record["steps"][1]["trace"][-1][1] == pytest.approx(26.083, abs=5e-4)
    assert not {"routes", "route_lengths", "depot"} & set(run("tsp-solve", lines(record)).record)


def test_a_depot_at_a_place_is_added_once_and_gets_a_row_in_the_spreadsheet():
    table = run("tsp-mtsp -k 2 --depot 51.5,9 | tsp-mtsp -k 2 --depot 51.5,9 --to csv", TOWNS)
    header, *rows = table.stdout.splitlines()
    assert header.startswith("Name;Lat;Lon;Note;route;")
    homes = [row.split(";")[:5] for row in rows if row.startswith("Depot")]
    assert homes == [["Depot", "51,5", "9,0", "", route] for route in "12"]
    assert len(rows) == 6


def test_an_added_depot_takes_no_label_that_a_city_has():
    towns = TOWNS.replace("Ulm", "depot")
    rows = run("tsp-mtsp -k 1 --depot center --to csv", towns).stdout.splitlines()
    assert rows[1].startswith("Depot 2;")


def test_start_overrides_the_depot_that_a_record_brings():
    assert run("tsp-mtsp -k 2 --start 4", lines(ROUTED)).record["depot"] == 4


def test_a_map_has_a_line_for_each_salesman_from_a_depot_by_name():
    features = json.loads(run("tsp-mtsp -k 2 --depot mainz --to geojson", TOWNS).data)["features"]
    assert [f["geometry"]["coordinates"][0] for f in features[:2]] == [[8.27, 50]] * 2
    assert features[3]["properties"] == {"name": "Mainz", "city": 2, "depot": True, "Note": "b"}


def test_eval_measures_routes_and_names_a_fault():
    doubled = ROUTED | {"routes": [[1, 2], [1, 2, 3]]}
    result = run("tsp-eval --cross-check", lines(ROUTED, doubled), code=1)
    good, bad = result.records
    longest = 14 + 146**0.5
    measures = [good[key] for key in ("salesmen", "longest", "total", "f1", "f2")]
    assert measures == pytest.approx([2, longest, longest + 26, longest / 2 + 13, 1 - 26 / longest])
    assert (bad["valid"], bad["longest"]) == (False, None)
    assert "invalid routes: city 2 is visited more than once; city 4 is missing" in result.stderr


def test_a_terminal_shows_the_longest_route_and_each_salesmans_stops(tmp_path):
    (tmp_path / "fork.json").write_text(lines(ROUTED))
    shown = on_terminal("tsp-convert fork.json", cwd=tmp_path, env={"NO_COLOR": "1"}).stdout
    assert "longest 26.08305" in shown
    assert "route 2 26.08305: 1 4 3" in shown


def test_a_front_is_drawn_and_its_network_assigns_other_cities(tmp_path):
    line = "tsp-gen -n 40 | tsp-mtsp -k 3 --depot center --method moead --evaluations 200 -o a.json"
    drawn = run(f"{line} && tsp-render a.json --style front --to text", cwd=tmp_path).stdout
    assert "chosen: f1" in drawn
    later = "tsp-gen -n 50 | tsp-mtsp --method assign --network a.json --depot none | tsp-eval"
    verdict = run(later, cwd=tmp_path).record
    assert (verdict["valid"], verdict["salesmen"]) == (True, 3)


def test_a_finished_run_is_not_done_again_on_resuming(tmp_path):
    line = "tsp-gen -n 20 --count 2 | tsp-mtsp -k 2 --depot center --resume -o out.jsonl -v"
    assert "2 of them from an earlier run" in run(f"{line} && {line}", cwd=tmp_path).stderr


def test_an_interrupt_writes_the_best_routes_so_far(tmp_path):
    run("tsp-gen -n 2000 -o big.json", cwd=tmp_path)
    with started("tsp-mtsp big.json -k 4 --time-limit 100 --threads 1", cwd=tmp_path) as process:
        wait_until_busy(process, 0.3)
        process.send_signal(signal.SIGINT)
        record = json.loads(process.stdout.read())
        assert process.wait() == 130
    assert record["steps"][0]["stopped"] == "interrupted"
    assert sum(map(len, record["routes"])) == 2003


@pytest.mark.parametrize(
    ("options", "code", "message"),
    [
        ("", 2, "--salesmen K"),
        ("-k 2 --method kmeans --max-stops 3", 2, "--method kmeans has no --max-stops"),
        ("--network plan.json", 2, "--network needs --method assign"),
        ("-k 4", 1, "--min-stops 0 lets some stay"),
        ("-k 2 --depot 1,2,3", 1, "--depot needs 2 coordinates"),
        ("-k 2 --to tour", 1, "cannot hold several routes"),
    ],
)
def test_impossible_requests_are_explained(options, code, message):
    assert message in run(f"tsp-mtsp {options}", lines(FORK), code=code).stderr


DEPOTS = (Path(__file__).parents[1] / "formats/cases/depots.csv").read_text(encoding="utf-8")


def test_every_depot_is_used_and_the_record_keeps_their_salesmen():
    record = run("tsp-mtsp --depot A --depot D -k 2,1 | tsp-mtsp --restart", DEPOTS).record
    assert (record["schema"], record["routing"]) == (2, {"depots": [1, 4], "salesmen": [2, 1]})
    assert [route[0] for route in record["routes"]] == [1, 1, 4]
    record = run("tsp-mtsp --depot B -k 2", lines(record)).record
    assert (record["schema"], record["depot"], "routing" in record) == (1, 2, False)


def test_several_depots_get_a_salesman_each_by_default():
    result = run("tsp-mtsp --depot A --depot D", DEPOTS)
    assert [route[0] for route in json.loads(result.stdout)["routes"]] == [1, 4]
    assert "--salesmen" in result.stderr


def test_a_list_of_cities_that_reads_as_a_far_place_gets_a_warning():
    assert "far from every stop" in run("tsp-mtsp -k 2 --depot 1,4", DEPOTS).stderr
    assert not run("tsp-mtsp -k 2 --depot 59,10 --depot center", DEPOTS).stderr


def test_vehicles_is_the_default_number_of_salesmen():
    record = run("tsp-mtsp", lines(FORK | {"vehicles": 2})).record
    assert (record["schema"], len(record["routes"])) == (1, 2)


PARCELS = "Name,x,y,Kg\nYard,0,0,7\nA,10,0,3\nB,11,0,3\nC,0,10,4\nD,0,11,2\n"
LOADS = "--columns demand=Kg --capacity 6"


def test_a_capacity_without_a_number_of_salesmen_asks_for_the_least_total():
    result = run(f"tsp-mtsp {LOADS}", PARCELS)
    record = result.record
    assert sorted(map(sorted, record["routes"])) == [[1, 2, 3], [1, 4, 5]]
    assert record["steps"][0]["objective"] == "minsum"
    assert "city 1 ('Yard') is a depot, so its demand does not count" in result.stderr
    record = run("tsp-mtsp -k 3 | tsp-mtsp --restart", lines(record)).record
    assert (len(record["routes"]), "objective" in record["steps"][-1]) == (3, False)


def test_a_plan_that_is_solved_again_without_its_constraints_gets_a_warning():
    plan = run(f"tsp-mtsp {LOADS} --speed 5 --to csv", PARCELS).stdout
    assert "the loads of the earlier plan are" in run("tsp-mtsp -k 2 --speed 5", plan).stderr
    assert "the times are not checked" in run(f"tsp-eval {LOADS}", plan).stderr


@pytest.mark.parametrize("options", ["--objective minmax", "--min-stops 2", "--depot none"])
def test_some_options_need_the_number_of_salesmen(options):
    assert "--salesmen K" in run(f"tsp-mtsp {LOADS} {options}", PARCELS, code=2).stderr


def test_a_limit_written_as_a_time_makes_the_other_times_minutes():
    options = "-k 2 --speed 22 --service 5"
    record = run(f"tsp-mtsp {options} --max-length 1:10", PARCELS).record
    assert record["steps"][0]["longest_duration"] == pytest.approx(70)
    said = run(f"tsp-mtsp {options} --max-length 1:09", PARCELS, code=1).stderr
    assert "none found within --max-length 1:09: the best routes have one of 1:10" in said
    assert "need a speed" in run("tsp-mtsp -k 2 --max-length 1:10", PARCELS, code=1).stderr
