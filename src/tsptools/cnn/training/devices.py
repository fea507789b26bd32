"""What a training runs on."""

from pathlib import Path
from typing import NamedTuple

import tensorflow as tf

_BFLOAT16_FROM = (8, 0)  # The compute capability of the first GPUs that have it.
_CPU_INFO = Path("/proc/cpuinfo")


class Devices(NamedTuple):
    names: tuple[str, ...] = ()
    """Each takes a part of every batch. If there are none, the CPU takes the whole batch."""
    mixed: bool = False
    """Whether they compute in bfloat16, which needs no scaling of the loss."""


def best_devices() -> Devices:
    """The GPUs, or else the CPU; in mixed precision if they have instructions for it."""
    gpus = tf.config.get_visible_devices("GPU")
    if not gpus:
        return Devices((), _CPU_INFO.exists() and "avx512_bf16" in _CPU_INFO.read_text())
    details = map(tf.config.experimental.get_device_details, gpus)
    mixed = all(each.get("compute_capability", (0, 0)) >= _BFLOAT16_FROM for each in details)
    return Devices(tuple(device.name for device in tf.config.list_logical_devices("GPU")), mixed)
