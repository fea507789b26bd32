"""Which checkpoints --resume takes up after an upgrade."""

from dataclasses import asdict, replace

import pytest
from trials import uniform

from tsptools import DataError, DataWarning, Record, __version__
from tsptools.cnn.design import GraphDesign
from tsptools.cnn.store import Model, read_model
from tsptools.cnn.training.checkpoints import Checkpoint
from tsptools.cnn.training.dataset import Dataset
from tsptools.cnn.training.plan import Plan

FORMER = GraphDesign(32, 16, 8)
PLAN = Plan(10, 8, "muon", 0.006, seed=0, validation=1)


def dataset(tour=(0, 1, 2, 3, 4), count=3):
    return Dataset([Record(uniform(5), tour=tour)] * count, FORMER, 1, labelled=True)


def stored(folder, version, plan=PLAN):
    provenance = {"versions": {"tsptools": version}, "plan": asdict(plan)}
    checkpoint = Checkpoint(str(folder / "my.model"))
    checkpoint.write(Model(FORMER, provenance | {"data": dataset().description}, {}))
    return checkpoint


def test_only_another_version_may_have_had_other_labels(tmp_path):
    relabelled = dataset((0, 2, 1, 3, 4))
    with pytest.warns(DataWarning, match="another version"):
        assert stored(tmp_path, "0.1.0").read(FORMER, PLAN, relabelled)
    for version, records in ((__version__, relabelled), ("0.1.0", dataset(count=4))):
        with pytest.raises(DataError, match="differs in its records"):
            stored(tmp_path, version).read(FORMER, PLAN, records)


def test_init_graph_goes_on_with_the_graph_model_of_the_first_release(tmp_path):
    checkpoint = stored(tmp_path, "0.1.0", replace(PLAN, init="d8953be8d0803280"))
    graph, unet = read_model("graph"), read_model("unet")
    saved = checkpoint.read(graph.design, replace(PLAN, init=graph.digest), dataset())
    assert saved.design == FORMER
    with pytest.raises(DataError, match="another training"):
        checkpoint.read(unet.design, replace(PLAN, init=unet.digest), dataset())
