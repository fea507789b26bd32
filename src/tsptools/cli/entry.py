"""Where every script starts. For a quick start, it imports only the command that is run."""

import gc
import os
from collections.abc import Callable

COMMANDS: dict[str, str] = {}
"""Each command's job, by the name after ``tsp-``, in the order of the overview."""

_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def _start(module: str, program: str) -> None:
    # BLAS starts one thread per core as NumPy loads. That is slow, and the jobs need the cores.
    for variable in _BLAS_THREADS:
        os.environ.setdefault(variable, "1")

    gc.disable()  # Imports leave no garbage. `boundary` enables the collector again after them.
    from tsptools.cli.boundary import run

    run(module, program)


def _script(name: str, job: str) -> Callable[[], None]:
    COMMANDS[name] = job
    return lambda: _start(module_of(name), f"tsp-{name}")


def module_of(name: str) -> str:
    return f"tsptools.cli.commands.{name.replace('-', '_')}"


def tsptools() -> None:
    _start("tsptools.cli.overview", "tsptools")


tsp_gen = _script("gen", "Make random instances")
tsp_solve = _script("solve", "Find the best tour in the time given")
tsp_ratsp = _script("ratsp", "Solve by a relaxed random walk and its genetic hybrids")
tsp_mcts = _script("mcts", "Solve by Monte Carlo search")
tsp_hopfield = _script("hopfield", "Solve with a Hopfield network or Boltzmann machine")
tsp_mtsp = _script("mtsp", "Find routes for several salesmen")
tsp_cnn = _script("cnn", "Score edges with a trained network, and build tours")
tsp_train_cnn = _script("train-cnn", "Train such a network")
tsp_eval = _script("eval", "Check solutions: lengths, gaps, summaries")
tsp_render = _script("render", "Draw tours and other pictures")
tsp_convert = _script("convert", "Change the format and nothing else")
