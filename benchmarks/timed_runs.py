"""Starts contestants, holds them to their time, and measures their tours."""

import hashlib
import json
import os
import shlex
import shutil
import subprocess
import tempfile
import time
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from instances import load

from tsptools.formats.stream import open_stream
from tsptools.formats.tours import take_tour
from tsptools.model.tours import tour_fault

CONTESTANT = Path(__file__).with_name("contestant.py")
ONE_THREAD = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


class Finish(NamedTuple):
    length: float
    seconds: float


def latest(seconds: float) -> float:
    """When a tour no longer counts. The grace lets a peer end the trial that it has begun."""
    return 1.25 * seconds + 0.05


def run_solver(python: str, solver: str, path: Path, seconds: float, seed: int) -> Finish | None:
    """One of contestant.py's solvers. None if it has no tour in time."""
    file = _matrix_file(path) if solver == "fast-tsp" else path
    command = [python, str(CONTESTANT), solver, str(file), str(seconds), str(seed)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, bufsize=0, env=ONE_THREAD) as child:
        child.stdout.readline()
        try:
            output = child.communicate(timeout=latest(seconds) + 0.05)[0]
        except subprocess.TimeoutExpired:
            child.kill()
            return None
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command)
    result = json.loads(output.splitlines()[-1])
    if not result["tour"]:  # LKH, when its preparation has taken all the time.
        return None
    return _finish(path, np.array(result["tour"]), result["seconds"], seconds)


def run_program(template: str, path: Path, seconds: float, seed: int) -> Finish | None:
    """Any program that writes a tour file. Its clock includes the start of its process."""
    with tempfile.TemporaryDirectory() as folder:
        tour = Path(folder, "result.tour")
        fields = {"problem": path.resolve(), "seconds": seconds, "seed": seed + 1, "tour": tour}
        command = [word.format(**fields) for word in shlex.split(template)]
        started = time.perf_counter()
        try:
            subprocess.run(command, cwd=folder, capture_output=True, timeout=latest(seconds))
        except subprocess.TimeoutExpired:
            return None
        took = time.perf_counter() - started
        with open_stream(tour) as stream:
            return _finish(path, take_tour(stream, load(path).n), took, seconds)


def solver_digest(python: str, module: str) -> str | None:
    """Changes with any code of the module, or with how it is called. None if it is missing."""
    command = [python, "-c", f"import {module}; print({module}.__file__)"]
    found = subprocess.run(command, capture_output=True, text=True)
    if found.returncode:
        return None
    file = Path(found.stdout.strip())
    files = sorted(file.parent.rglob("*")) if file.name == "__init__.py" else [file]
    return _digest([CONTESTANT, *(file for file in files if file.suffix in (".py", ".so"))])


def program_digest(template: str) -> str:
    """Changes with the command, or with any program or file that it names."""
    files = (Path(shutil.which(word) or word) for word in shlex.split(template))
    return _digest([file for file in files if file.is_file()], template)


def _digest(files: list[Path], text: str = "") -> str:
    return hashlib.sha256(b"".join([text.encode(), *map(Path.read_bytes, files)])).hexdigest()[:16]


def _finish(path: Path, tour: np.ndarray, took: float, seconds: float) -> Finish | None:
    if fault := tour_fault(load(path), tour):
        raise ValueError(f"{path.name}: {fault}")
    return Finish(load(path).length(tour), took) if took <= latest(seconds) else None


@cache
def _matrix_file(path: Path) -> Path:
    """Scaled down where need be, as fast-tsp takes no distance above 65,535."""
    cities = np.arange(load(path).n)
    matrix = np.array([load(path).distances(city, cities) for city in cities], np.float32)
    matrix *= min(1, 65_535 / matrix.max())
    file = Path(_scratch().name, f"{path.stem}.npy")
    np.save(file, np.rint(matrix).astype(np.uint16))
    return file


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory()
