"""Builds the kernels in cython/ into the private package tsptools._native.

TSPTOOLS_BUILD=debug checks bounds and the gain of every move; TSPTOOLS_BUILD=sanitize adds
AddressSanitizer and UBSan to that.
"""

import filecmp
import os
import shutil
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

PACKAGE = "tsptools._native"
MODE = os.environ.get("TSPTOOLS_BUILD", "release")
STAGE = Path("build", MODE, "cython")

SANITIZERS = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
MODE_FLAGS = {
    "release": ["-O3", "-g0", "-DCYTHON_WITHOUT_ASSERTIONS", "-Wno-unused-variable"],
    "debug": ["-O1", "-g"],
    "sanitize": ["-O1", "-g", "-fno-omit-frame-pointer", *SANITIZERS],
}
# A fused multiply-add would change how TSPLIB distances round.
FLAGS = ["-ffp-contract=off", "-fno-math-errno", "-fno-wrapv", *MODE_FLAGS[MODE]]


def staged_sources() -> list[Path]:
    """Copies the flat cython/ folder to where Cython looks for a package's modules."""
    folder = STAGE.joinpath(*PACKAGE.split("."))
    folder.mkdir(parents=True, exist_ok=True)
    sources = sorted(Path("cython").glob("*.p[xy][xd]"))
    for source in sources:
        copy = folder / source.name
        if not (copy.exists() and filecmp.cmp(source, copy, shallow=False)):
            shutil.copyfile(source, copy)
    return [folder / source.name for source in sources if source.suffix == ".pyx"]


def extension(name: str, *sources: Path) -> Extension:
    return Extension(
        f"{PACKAGE}.{name}",
        [str(source) for source in sources],
        extra_compile_args=FLAGS,
        extra_link_args=SANITIZERS if MODE == "sanitize" else [],
    )


kernels = [extension(source.stem, source) for source in staged_sources()]
# Cython's memory view support is compiled once, here, instead of once in every kernel.
runtime = extension("_runtime")

setup(
    ext_modules=cythonize(
        [*kernels, runtime],
        include_path=[str(STAGE)],
        build_dir=str(STAGE / "c"),
        shared_utility_qualified_name=runtime.name,
        compiler_directives={
            "language_level": 3,
            "boundscheck": MODE != "release",
            "initializedcheck": MODE != "release",
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "binding": False,
            "show_performance_hints": MODE == "release",
        },
    ),
    options={"build": {"build_base": f"build/{MODE}"}, "build_ext": {"parallel": os.cpu_count()}},
)
