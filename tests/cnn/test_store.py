"""Model files: those of every format stay readable, and no file runs code."""

import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from trials import uniform

import tsptools
from tsptools import DataError
from tsptools.cnn.design import UNetDesign, to_fields
from tsptools.cnn.solver import Scoring
from tsptools.cnn.store import read_model, write_model
from tsptools.kernels.core.stop import StopRule
from tsptools.solvers.base import Task

DATA = Path(__file__).with_name("data")
TINY = DATA / "graph-1.model"


def altered(folder, members):
    """A copy of the tiny model, with these members in place of its own; None leaves one out."""
    with zipfile.ZipFile(TINY) as old, zipfile.ZipFile(folder / "altered", "w") as new:
        for name, content in ({name: old.read(name) for name in old.namelist()} | members).items():
            if content is not None:
                new.writestr(name, content)
    return folder / "altered"


def manifest(**changes):
    with zipfile.ZipFile(TINY) as archive:
        return {"model.json": json.dumps(json.loads(archive.read("model.json")) | changes)}


def scored(path, instance):
    return Scoring(str(path))(Task(instance, StopRule())).edges


@pytest.mark.parametrize("name", ["graph-1", "unet-1", "graph-2"])
def test_a_stored_model_gives_the_scores_that_it_always_gave(name):
    (record,) = tsptools.read(DATA / f"{name}.jsonl")
    expected, found = (
        dict(zip(map(tuple, edges.pairs.tolist()), edges.scores, strict=True))
        for edges in (record.edges, scored(DATA / f"{name}.model", record.instance))
    )
    assert found == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    "name", sorted(path.name for path in [*DATA.glob("*.model"), *DATA.glob("*.checkpoint")])
)
def test_a_file_is_read_whole(name):
    write_model(read_model(DATA / name), again := io.BytesIO())
    with zipfile.ZipFile(DATA / name) as old, zipfile.ZipFile(again) as new:
        assert {n: new.read(n) for n in new.namelist()} == {n: old.read(n) for n in old.namelist()}


def test_the_shipped_models_are_small_and_say_how_they_were_made():
    files = list(Path(tsptools.__path__[0]).glob("cnn/models/*.model"))
    assert sorted(file.stem for file in files) == ["graph", "unet"]
    assert sum(file.stat().st_size for file in files) < 5_000_000
    for file in files:
        model = read_model(file.stem)
        assert model.design.arch == file.stem
        assert model.provenance["batches"] == model.provenance["plan"]["batches"]


def test_a_pickle_is_refused_and_not_run(tmp_path):
    class Trap:
        def __reduce__(self):
            return Path.touch, (tmp_path / "sprung",)

    np.save(pickled := io.BytesIO(), np.array([Trap()]), allow_pickle=True)
    with pytest.raises(DataError, match="damaged"):
        read_model(altered(tmp_path, {"weights/first.npy": pickled.getvalue()}))
    assert not (tmp_path / "sprung").exists()


def test_a_later_format_asks_for_an_update(tmp_path):
    with pytest.raises(DataError, match=r"altered: .* format 3, .* update tsptools"):
        read_model(altered(tmp_path, manifest(format=3, design="anything")))


@pytest.mark.parametrize(
    "members",
    [
        {"model.json": None},
        {"model.json": "[]"},
        {"model.json": "[" * 100_000},
        {"weights/first.npy": b""},
        {"network.tflite": b""},
        {"network.tflite": b"no network"},
        manifest(format="1"),
        manifest(provenance=7),
        manifest(design={"arch": "other"}),
        manifest(design={"arch": "graph", "width": 10**9, "layers": 2, "neighbours": 8}),
        manifest(design={"arch": "graph", "width": 4, "layers": 2, "neighbours": 8.0}),
        manifest(design=to_fields(UNetDesign((2,) * 5, 2, True, True))),
    ],
    ids=lambda members: str(members)[:30],
)
def test_a_damaged_member_is_named_as_damage(members, tmp_path):
    with pytest.raises(DataError, match=r"altered: .*damaged"):
        scored(altered(tmp_path, members), uniform(9))


def test_a_cut_or_a_changed_byte_never_changes_the_scores(tmp_path):
    content, path, rng = TINY.read_bytes(), tmp_path / "model", np.random.default_rng(0)
    whole = read_model(TINY)
    for place in [*rng.integers(len(content), size=100), *range(len(content) - 200, len(content))]:
        for ending in (b"", bytes([content[place] ^ 0x55]) + content[place + 1 :]):
            path.write_bytes(content[:place] + ending)
            try:
                model = read_model(path)
            except DataError:
                continue
            assert (model.design, model.network) == (whole.design, whole.network)


def test_a_checkpoint_is_no_model():
    with pytest.raises(DataError, match="finish its training"):
        scored(DATA / "stable-1.checkpoint", uniform(9))
