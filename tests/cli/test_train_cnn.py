"""tsp-train-cnn in a shell. Most runs go on from a tiny model, which is quick to train."""

import re
import shutil
import signal
import sys
from pathlib import Path

import pytest
from shell import PATIENCE, listing, run, started

from tsptools.cli.commands.train_cnn import command
from tsptools.cli.training import Session
from tsptools.cnn.design import GraphDesign
from tsptools.cnn.store import Model, read_model, write_model

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "cnn" / "data"
TINY = f"tsp-train-cnn --init {DATA / 'graph-1.model'} -o my.model"


def timeless(log):
    return [entry | {"seconds": None} for entry in log]


def test_a_training_that_is_stopped_and_killed_ends_as_one_that_is_not(tmp_path):
    run("mkdir whole && tsp-gen -n 20:30 --count 30 | tsp-solve -o set.jsonl", cwd=tmp_path)
    line = f"{TINY} {tmp_path}/set.jsonl --batches 300 --validate-every 20 --device cpu --resume"
    whole = run(f"{line} --tensorboard board", cwd=tmp_path / "whole")
    assert re.fullmatch(r"tsp-train-cnn: training on the CPU \(\d+ cores?\).*\n", whole.stderr)
    assert [entry["batches"] for entry in whole.records] == list(range(0, 301, 20))
    assert b"gap/ev-greedy" in next(tmp_path.glob("whole/board/events*")).read_bytes()

    for number, entries, code in ((signal.SIGTERM, 2, 143), (signal.SIGKILL, 6, -9)):
        with started(line, cwd=tmp_path) as process:
            for _ in range(entries):
                process.stdout.readline()
            process.send_signal(number)
            assert process.wait(PATIENCE) == code
        assert not (tmp_path / "my.model").exists()
    assert "--resume" in run(line.removesuffix("--resume"), cwd=tmp_path, code=1).stderr
    assert "differs in its seed" in run(f"{line} --seed 1", cwd=tmp_path, code=1).stderr

    assert "its time limit" in run(f"{line} --time-limit 9", cwd=tmp_path, code=1).stderr

    log = run(line, cwd=tmp_path).records
    assert timeless(log) == timeless(whole.records)
    assert (
        read_model(tmp_path / "my.model").digest == read_model(tmp_path / "whole/my.model").digest
    )
    finished = (tmp_path / "my.model").read_bytes()
    assert run(line, cwd=tmp_path).records == log  # With its seconds: nothing is trained again.
    assert (tmp_path / "my.model").read_bytes() == finished
    assert listing(tmp_path) == ["my.model", "set.jsonl", "whole"]


def test_a_checkpoint_of_format_1_is_resumed(tmp_path):
    shutil.copy(DATA / "stable-1.checkpoint", tmp_path / "my.model.checkpoint")
    saved = read_model(DATA / "stable-1.checkpoint").provenance
    line = f"tsp-gen -n 20 --count 12 | {TINY} --reinforce --batches 200 --resume"
    log = run(line, cwd=tmp_path).records
    assert 0 < saved["batches"] < 200
    assert log[:-1] == saved["log"]
    assert log[-1]["batches"] == 200
    assert log[-1]["ev-greedy"] < 10


def test_a_time_limit_alone_ends_a_training_and_a_closed_pipe_does_not(tmp_path):
    run(f"tsp-gen -n 20 --count 12 | {TINY} --reinforce --time-limit 0.01 | true", cwd=tmp_path)
    provenance = read_model(tmp_path / "my.model").provenance
    assert (provenance["plan"]["batches"], provenance["plan"]["time_limit"]) == (None, 0.01)
    assert provenance["batches"] > 1
    assert provenance["parent"] == read_model(DATA / "graph-1.model").provenance


def test_a_users_keras_json_is_ignored_and_a_failing_export_precedes_the_training(tmp_path):
    (tmp_path / "keras.json").write_text('{"image_data_format": "channels_first"}')
    (tmp_path / "future.py").write_text(
        "from tsptools.cnn.training.runtime import load_tensorflow; load_tensorflow(1)\n"
        "import tensorflow; del tensorflow.lite\n"
        "from tsptools.cli.entry import tsp_train_cnn; tsp_train_cnn()"
    )
    line = f"KERAS_HOME=. {sys.executable} future.py --init {DATA / 'unet-1.model'} -o my.model"
    result = run(f"tsp-gen -n 9 --count 2 | tsp-solve | {line}", cwd=tmp_path, code=1)
    assert re.search("cannot export the model .*'lite'.*pip install", result.stderr)
    assert not result.data
    assert listing(tmp_path) == ["future.py", "keras.json"]


def test_without_tensorflow_the_extra_is_named(tmp_path):
    (tmp_path / "bare.py").write_text(
        "import sys; sys.modules['tensorflow'] = None\n"
        "from tsptools.cli.entry import tsp_train_cnn; tsp_train_cnn()"
    )
    result = run(f"{sys.executable} bare.py -o my.model", cwd=tmp_path, code=1)
    assert "pip install '.[cnn]'" in result.stderr


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [
        ("", 1, "pipe it through tsp-solve, or use --reinforce"),
        ("--reinforce", 1, "two records or more"),
        ("--open", 2, "No such option"),
        ("--rule paper", 2, "--rule needs --reinforce"),
        ("--reinforce --epsilon 0.1", 2, "--rule paper"),
        ("--loss squared", 2, "--arch unet"),
        ("--init graph --arch unet", 2, "--init brings its design"),
        ("-o -", 2, "regular file"),
        ("-o nowhere/my.model", 1, "nowhere/my.model"),
    ],
)
def test_a_mistake_gets_a_message_and_leaves_nothing(flags, code, words, tmp_path):
    record = run("tsp-gen -n 9").data
    assert (
        words in run(f"tsp-train-cnn -o my.model {flags}", record, cwd=tmp_path, code=code).stderr
    )
    assert listing(tmp_path) == []


def test_a_training_that_began_with_a_former_preset_goes_on_with_it(tmp_path, monkeypatch):
    former, designs = GraphDesign(32, 16, 8), []
    with (tmp_path / "my.model.checkpoint").open("wb") as file:
        write_model(Model(former, {}, {}), file)
    monkeypatch.setattr(Session, "run", lambda self, source, design, *_: designs.append(design))
    for name in ("my.model", "new.model"):
        command(["set.jsonl", "--resume", "-o", str(tmp_path / name)], standalone_mode=False)
    assert (designs[0], designs[1].format) == (former, 2)
