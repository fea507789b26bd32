from shell import run


def test_a_larger_count_only_adds_instances():
    few, many = (run(f"tsp-gen -n 5:50 --kind clustered --count {n}").records for n in (2, 5))
    assert many[:2] == few
    assert len({record["name"] for record in many}) == 5
    assert all(5 <= len(record["coords"]) <= 50 for record in many)
    assert {record["metric"] for record in many} == {"euclidean"}
