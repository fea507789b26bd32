"""Builds the Cython kernels in src/tsptools/kernels.

TSPTOOLS_BUILD=debug checks bounds and the gain of every move; TSPTOOLS_BUILD=sanitize adds
AddressSanitizer and UBSan to that.
"""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

SOURCES = Path("src")
MODE = os.environ.get("TSPTOOLS_BUILD", "release")

SANITIZERS = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
MODE_FLAGS = {
    "release": ["-O3", "-g0", "-DCYTHON_WITHOUT_ASSERTIONS", "-Wno-unused-variable"],
    "debug": ["-O0", "-g1"],
    "sanitize": ["-O1", "-g", "-fno-omit-frame-pointer", *SANITIZERS],
}
# A fused multiply-add would change how TSPLIB distances round.
FLAGS = [
    "-ffp-contract=off",
    "-fno-math-errno",
    "-fno-wrapv",
    "-Wno-unused-function",
    *MODE_FLAGS[MODE],
]


def extension(name: str, *sources: Path) -> Extension:
    return Extension(
        name,
        [str(source) for source in sources],
        extra_compile_args=FLAGS,
        extra_link_args=SANITIZERS if MODE == "sanitize" else [],
    )


kernels = [
    extension(".".join(source.relative_to(SOURCES).with_suffix("").parts), source)
    for source in sorted(SOURCES.rglob("*.pyx"))
]
# Cython's memory view support is compiled once, here, instead of once in every kernel.
runtime = extension("tsptools.kernels._runtime")

setup(
    ext_modules=cythonize(
        [*kernels, runtime],
        include_path=[str(SOURCES)],
        build_dir=f"build/{MODE}/c",
        # Elsewhere, a worker process would start by running this script again.
        nthreads=os.cpu_count() if sys.platform == "linux" and sys.version_info < (3, 14) else 0,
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
