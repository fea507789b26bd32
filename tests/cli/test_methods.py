"""tsp-ratsp, tsp-mcts and tsp-hopfield from a shell."""

import pytest
from shell import lines, run

SQUARE = lines({"coords": [[0, 0], [1, 0], [1, 1], [0, 1]]})


def test_the_three_tools_make_one_pipeline_in_which_the_tour_never_grows():
    record = run(
        "tsp-gen -n 30 | tsp-hopfield --method hopfield | tsp-mcts --method uct --simulations 99"
        " | tsp-ratsp --method ga --rounds 99 | tsp-mcts | tsp-ratsp"
    ).record
    methods = [step["method"] for step in record["steps"]]
    assert methods == ["hopfield", "uct", "ga", "kopt", "fast"]
    assert record["length"] == min(step["length"] for step in record["steps"])


@pytest.mark.parametrize(
    ("command", "parameters"),
    [
        (
            "tsp-ratsp --method ga",
            {"relaxation": 2, "walkers": 3, "rounds": 500, "temperature": 0.01, "patience": 400}
            | {"switch_1": 9, "cross_wait": 50, "switch_2": 0, "switch_3": 5}
            | {"temperature_step": 0.02},
        ),
        ("tsp-mcts", {"simulations": 99, "depth": 100, "alpha": 1e6, "beta": 0}),
        (
            "tsp-mcts --method uct",
            {"rollout": "roulette", "power": 16, "cp": 4, "cp_rule": "sd", "tree_size": 1}
            | {"simulations": 50},
        ),
        (
            "tsp-mcts --method anneal",
            {"temperature": 2, "final_temperature": 0.1, "cooling": 0.5, "steps": 7},
        ),
        ("tsp-hopfield --method boltzmann", {"temperature": 0.1, "starts": 2, "updates": 99999}),
    ],
)
def test_each_flag_reaches_the_solver(command, parameters):
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in parameters.items())
    (step,) = run(f"{command} {flags}", SQUARE).record["steps"]
    assert parameters.items() <= step["parameters"].items()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tsp-ratsp --switch-2 5", "--method fast has no --switch-2"),
        ("tsp-hopfield --lambda 2", "--method auto has no --lambda"),
        ("tsp-mcts --method anneal --cooling 1", "not below 1"),
        ("tsp-mcts --method anneal --stretch", "needs --time-limit"),
        ("tsp-mcts --method uct --power 17", "more than 16"),
    ],
)
def test_a_flag_that_would_be_ignored_or_cannot_work_is_wrong_usage(line, message):
    assert message in run(line, SQUARE, code=2).stderr


def test_a_network_that_rests_in_no_tour_writes_none_and_says_what_to_change():
    result = run("tsp-hopfield --method hopfield --lambda 1.5", SQUARE, code=1)
    assert result.stdout == ""
    assert "raise --lambda" in result.stderr


def test_observing_gives_shares_that_add_up():
    line = "tsp-hopfield --method boltzmann --lambda 3.5 --observe 1000"
    (step,) = run(line, SQUARE).record["steps"]
    assert step["frequencies"][0]["tour"] == [1, 2, 3, 4]
    assert step["infeasible"] + sum(row["share"] for row in step["frequencies"]) == pytest.approx(1)
    assert (step["lambda"], step["stable_lambda"]) == (3.5, 2)
