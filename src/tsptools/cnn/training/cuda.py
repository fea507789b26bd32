"""Finds out what is wrong with the GPUs. TensorFlow only logs that, and goes on with the CPU."""

import os
import re
import subprocess
import sys
from pathlib import Path

_NVIDIA_DISPLAY = re.compile(r"PCI_CLASS=3\w{4}\nPCI_ID=10DE:")
_SEARCH = """
import sys, tensorflow as tf
tf.config.list_physical_devices()
if not tf.test.is_built_with_gpu_support():
    sys.exit("Built without GPU support")
"""
_INSTALL = "in a checkout of tsptools, pip install '.[gpu]'"
_FAULTS = {
    "Built without GPU support": f"this build of TensorFlow is for CPUs only: {_INSTALL}",
    "cuInit.*CUDA_ERROR_NO_DEVICE": "CUDA sees no GPU: check CUDA_VISIBLE_DEVICES, "
    "and that the job asked for a GPU",
    "call to cuInit.*: (.+)": "NVIDIA's driver is missing or did not start ({}): check nvidia-smi",
    "Cannot dlopen some GPU libraries": f"CUDA's libraries did not load: {_INSTALL}, "
    "or add their folders to LD_LIBRARY_PATH",
    "Ignoring visible gpu device (.+)": "TensorFlow ignores the GPU {}",
    "(was not built with CUDA kernel binaries.+)": "the GPU is newer than TensorFlow, which {} "
    "If the training fails, upgrade TensorFlow",
}
"""Patterns in TensorFlow's log, each with its explanation. A cause comes before its effects."""


def gpu_present(root: Path = Path("/")) -> bool:
    """Whether the machine has an NVIDIA GPU, even one without a driver, or one in WSL."""
    if any(root.glob("dev/nvidia[0-9]*")) or any(root.glob("usr/lib/wsl/lib/libcuda.so*")):
        return True
    cards = root.glob("sys/bus/pci/devices/*/uevent")
    return any(_NVIDIA_DISPLAY.search(card.read_text()) for card in cards)


def search_log() -> str:
    """What TensorFlow logs as it looks for GPUs. It takes a few seconds.

    This needs a new process: ours has the log turned off, and TensorFlow reads that setting once.
    """
    return subprocess.run(
        [sys.executable, "-P", "-c", _SEARCH],
        env=os.environ | {"TF_CPP_MIN_LOG_LEVEL": "0"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        errors="replace",
        check=False,
    ).stderr


def fault_in(log: str) -> str | None:
    for pattern, explanation in _FAULTS.items():
        if found := re.search(pattern, log):
            return explanation.format(*found.groups())
    return None
