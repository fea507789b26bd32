import pytest
from shell import lines, run

from tsptools.batch.shards import Shard, parse_shard


def enter_array(monkeypatch, *values):
    for name, value in zip(("ID", "MIN", "MAX", "STEP", "COUNT"), values, strict=True):
        monkeypatch.setenv(f"SLURM_ARRAY_TASK_{name}", str(value))


@pytest.mark.parametrize(
    ("array", "shard"),
    [
        ((2, 0, 3, 1, 4), (2, 4)),
        ((1, 1, 4, 1, 4), (0, 4)),
        ((30, 10, 30, 10, 3), (2, 3)),
        ((5, 1, 7, 1, 4), (2, 4)),
        ((9, 9, 9, 1, 1), (0, 1)),
    ],
)
def test_an_array_may_begin_anywhere_and_have_any_stride(monkeypatch, array, shard):
    enter_array(monkeypatch, *array)
    assert parse_shard("auto") == Shard(*shard)


@pytest.mark.parametrize("tasks", [(1, 5, 7), (1, 2, 5, 7), (0, 1, 3)])
def test_an_uneven_array_is_refused(monkeypatch, tasks):
    enter_array(monkeypatch, tasks[1], tasks[0], tasks[-1], 1, len(tasks))
    with pytest.raises(ValueError, match="not evenly spaced"):
        parse_shard("auto")


@pytest.mark.parametrize("text", ["3/3", "0/0", "-1/2", "1", "a/b", "1/2/3", ""])
def test_nonsense_is_refused(text):
    with pytest.raises(ValueError, match="I"):
        parse_shard(text)


def test_the_shards_together_equal_the_whole_run():
    instances = run("tsp-gen -n 1000 --count 4").data
    solve = "tsp-solve --effort 0.005 --runs 2 --seed 5"

    def tours(options):
        records = run(f"{solve} {options}", instances).records
        return [(r["name"], r["steps"][0]["seed"], r["tour"]) for r in records]

    whole = tours("--jobs 1")
    assert [seed for _, seed, _ in whole] == [5, 6] * 4
    assert [tour for *_, tour in whole[0::2]] != [tour for *_, tour in whole[1::2]]
    for first in range(3):
        mine = [entry for place, entry in enumerate(whole) if place // 2 % 3 == first]
        assert tours(f"--shard {first}/3 --jobs {first + 1}") == mine


def test_a_bad_record_fails_every_shard():
    stream = lines({"coords": [[0, 0]]}, {"coords": "?"})
    assert "<stdin>:2:" in run("tsp-solve --shard 0/2", stream, code=1).stderr
