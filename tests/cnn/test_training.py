"""The networks and their training, on tiny designs."""

from collections import Counter
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from trials import uniform

from tsptools import DataError, Instance, Record, read, solve
from tsptools.cnn.design import GraphDesign, UNetDesign
from tsptools.cnn.lite import LiteNetwork
from tsptools.cnn.store import read_model, write_model
from tsptools.cnn.training.batching import collated
from tsptools.cnn.training.dataset import Dataset
from tsptools.cnn.training.plan import PRESETS, Plan
from tsptools.cnn.views import view_of

DATA = Path(__file__).with_name("data")
GRAPH = GraphDesign(8, 2, 6, 2)
UNET = UNetDesign((4, 4, 4, 4, 4), 4, True, True)
SQUARED = replace(UNET, normalised=False, logits=False)
ANY_PLAN = Plan(1, 2, "adam", 1e-3, 0, 1)


@pytest.fixture(scope="module")
def learning():
    return import_module("learning")


@pytest.fixture(scope="module")
def records():
    instances = [uniform(20 + seed % 10, seed) for seed in range(100)]
    return [Record(instance, tour=solve(instance).tour) for instance in instances]


def test_the_full_unet_has_the_papers_layers_and_settings(learning):
    design, batch_size, optimiser, _ = PRESETS["full"]["unet"]
    assert (design.fold, design.logits, batch_size, optimiser) == (1, False, 32, "adam")
    network = learning.new_network(replace(design, widths=(2,) * 5))
    kinds = Counter(type(layer).__name__ for layer in network.layers)
    assert kinds == {"Conv2D": 14, "Conv2DTranspose": 4}


def test_the_papers_two_losses_are_as_it_defines_them(learning):
    network, rng = learning.new_network(SQUARED), np.random.default_rng(0)
    view, output = view_of(SQUARED, rng.random((20, 2))), rng.random((1, 192, 192, 1), np.float32)
    targets = view.targets(0, np.arange(20, dtype=np.int32), 0.5)
    squared, along = (
        ((output - targets["target_image"]) ** 2).sum(),
        (output * targets["target_image"]).sum(),
    )
    assert float(network.supervised_loss(output, targets)) == pytest.approx(squared / 2, rel=1e-4)
    assert float(network.paper_rule_loss(output, targets)) == pytest.approx(along / 2, rel=1e-4)


@pytest.mark.parametrize("name", ["graph", "unet"])
def test_litert_gives_what_keras_gives(name, learning):
    model = read_model(name)
    learner, lite = learning.Learner(model.design, ANY_PLAN, learning.ONE), LiteNetwork(model)
    learner.load(model.weights)
    for n in (100, 7, 300):
        view = view_of(model.design, uniform(n).coords)
        assert view.scored(lite).scores == pytest.approx(view.scored(learner).scores, abs=1e-4)


@pytest.mark.parametrize("design", [GRAPH, UNET, SQUARED], ids=["graph", "unet", "squared"])
def test_the_loss_falls_and_the_export_gives_the_same(design, learning, records):
    trainer, learner = learning.started(design, records, batches=40)
    losses = learning.finished(trainer)
    assert np.mean(losses[-8:]) < 0.98 * np.mean(losses[:8])
    view = view_of(design, uniform(30).coords)
    exported = view.scored(LiteNetwork(trainer.model())).scores
    assert exported == pytest.approx(view.scored(learner).scores, abs=5e-3)


@pytest.mark.parametrize("design", [GRAPH, UNET], ids=["graph", "unet"])
def test_two_devices_learn_what_one_does_and_nearly_so_in_mixed_precision(
    design, learning, records
):
    alone, shared, mixed = (
        learning.finished(learning.started(design, records, devices, batches=3, batch_size=5)[0])
        for devices in (learning.ONE, *(learning.Devices(learning.TWO, m) for m in (False, True)))
    )
    assert shared == pytest.approx(alone, rel=1e-3)
    assert mixed == pytest.approx(alone, rel=0.05)
    assert mixed != pytest.approx(shared, rel=1e-6)


def test_replicas_share_one_all_reduce_and_keep_equal_weights(learning, records):
    trainer, learner = learning.started(GRAPH, records, learning.Devices(learning.TWO), batches=2)
    learning.finished(trainer)
    operations = learner._step.get_concrete_function().graph.get_operations()
    assert sum(each.type.startswith("CollectiveReduce") for each in operations) == len(learning.TWO)
    for weight in learner._weights.values():
        np.testing.assert_array_equal(*(copy.numpy() for copy in weight.value.values))


@pytest.mark.parametrize("rule", [None, "stable", "paper"])
def test_a_resumed_training_ends_with_the_same_weights(rule, learning, records, tmp_path):
    settings = {"rule": rule, "epsilon": 0.1, "batches": 8}
    trainer, learner = learning.started(GRAPH, records[:9], **settings)
    for _ in range(5):
        trainer.step()
    with (tmp_path / "checkpoint").open("wb") as file:
        write_model(trainer.checkpoint(), file)
    losses = learning.finished(trainer)
    resumed, its_learner = learning.started(GRAPH, records[:9], **settings)
    resumed.resume(read_model(tmp_path / "checkpoint"))
    assert learning.finished(resumed) == losses
    assert all(losses)
    for name, weights in learner.weights().items():
        np.testing.assert_array_equal(its_learner.weights()[name], weights, name)


@pytest.mark.parametrize("name", ["paper-1", "graph-2"])
def test_a_stored_checkpoint_is_taken_up_whole(name, learning):
    saved = read_model(DATA / f"{name}.checkpoint")
    labelled = list(read(DATA / "labelled.jsonl"))
    trainer, _ = learning.started(saved.design, labelled, **saved.provenance["plan"])
    trainer.resume(saved)
    again = trainer.checkpoint()
    np.testing.assert_equal((again.weights, again.state), (saved.weights, saved.state))
    assert trainer.done == saved.provenance["batches"]


def test_the_stable_rule_learns_without_labels(learning, records):
    unlabelled = [Record(record.instance) for record in records]
    trainer, _ = learning.started(GRAPH, unlabelled, rule="stable", batches=50)
    before = trainer.validate()["ev-greedy"]
    learning.finished(trainer)
    assert trainer.validate()["ev-greedy"] < min(10, before / 2)


def test_the_papers_loss_is_zero_while_every_tour_equals_its_baseline(learning, records):
    trainer, _ = learning.started(GRAPH, records, rule="paper", epsilon=0)
    assert learning.finished(trainer) == [0] * 6


def test_instances_in_a_batch_do_not_see_one_another(learning):
    learner = learning.Learner(GRAPH, ANY_PLAN, learning.ONE)
    inputs = [view_of(GRAPH, uniform(n).coords).inputs(0) for n in (9, 30)]
    apart = np.concatenate([learner(each) for each in inputs])
    assert learner(collated(inputs)) == pytest.approx(apart, abs=1e-5)


def test_weights_that_do_not_fit_their_design_are_refused(learning):
    with pytest.raises(DataError, match="damaged"):
        learning.Learner(GRAPH, ANY_PLAN, learning.ONE).load(read_model("graph").weights)


def test_eight_epochs_show_each_example_in_each_symmetry_and_none_that_is_held_out(records):
    dataset = Dataset(records, GRAPH, 200, labelled=True)
    assert (len(dataset.training), len(dataset.validation)) == (90, 10)
    assert len({each.points.tobytes() for each in dataset.training + dataset.validation}) == 100
    draws = [draw for batch in range(180) for draw in dataset.draws(0, batch, 4)]
    assert sorted(draws) == [(index, symmetry) for index in range(90) for symmetry in range(8)]


@pytest.mark.parametrize(
    ("record", "words"),
    [
        (Record(uniform(9)), "pipe it through tsp-solve"),
        (Record(uniform(9), tour=np.zeros(9, np.int32)), "invalid"),
        (Record(uniform(9, open=True)), "closed tours"),
        (Record(uniform(4)), "5 cities or more"),
        (Record(Instance(matrix=np.ones((9, 9)))), "matrix"),
    ],
)
def test_a_record_that_cannot_be_learned_from_is_refused(record, words, records):
    with pytest.raises(DataError, match=words):
        Dataset([*records, record], GRAPH, 1, labelled=True)
