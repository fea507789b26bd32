"""What a training runs on."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import tensorflow as tf

from tsptools.cnn.stderr_suppression import suppress_stderr
from tsptools.cnn.training import cuda
from tsptools.model.errors import DataError, warn

_BFLOAT16_FROM = (8, 0)  # The compute capability of the first GPUs that have it.
_CPU_INFO = Path("/proc/cpuinfo")


class Devices(NamedTuple):
    names: tuple[str, ...] = ()
    """Each takes a part of every batch. If there are none, the CPU takes the whole batch."""
    mixed: bool = False
    """Whether they compute in bfloat16, which needs no scaling of the loss."""
    models: tuple[str, ...] = ()
    """The GPUs' product names."""


def best_devices(device: str = "auto") -> Devices:
    """The GPUs, or else the CPU; in mixed precision if they have instructions for it.

    `device` is "auto", "cpu", or "gpu", for which a missing GPU is a DataError.
    """
    if device == "cpu":
        tf.config.set_visible_devices([], "GPU")
    gpus = tf.config.get_visible_devices("GPU")
    if device == "gpu" or (device == "auto" and (gpus or cuda.gpu_present())):
        _report_fault(found=bool(gpus), required=device == "gpu")
    if not gpus:
        return Devices((), _CPU_INFO.exists() and "avx512_bf16" in _CPU_INFO.read_text())
    details = [tf.config.experimental.get_device_details(gpu) for gpu in gpus]
    with suppress_stderr():  # This starts the GPUs, which writes to stderr.
        names = tuple(gpu.name for gpu in tf.config.list_logical_devices("GPU"))
    return Devices(
        names,
        all(each.get("compute_capability", (0, 0)) >= _BFLOAT16_FROM for each in details),
        tuple(each.get("device_name", "unnamed") for each in details),
    )


def _report_fault(*, found: bool, required: bool) -> None:
    fault = cuda.fault_in(cuda.search_log())
    if not found:
        fault = fault or "TensorFlow finds none (--debug shows its log)"
        if required:
            raise DataError(f"--device gpu found no usable GPU: {fault}")
        fault = f"this machine has a GPU, but the training uses the CPU: {fault}"
    if fault:
        warn(fault)


@contextmanager
def as_device_errors() -> Iterator[None]:
    """Turns a lack of memory, and the failure of a GPU, into a DataError."""
    try:
        yield
    except (tf.errors.ResourceExhaustedError, MemoryError) as error:
        raise DataError("out of memory: lower --batch-size, or use smaller instances") from error
    except (tf.errors.InternalError, tf.errors.UnknownError) as error:
        if not tf.config.get_visible_devices("GPU"):
            raise
        cause = error.message.strip().rpartition("\n\n")[2]  # Before it is a Python traceback.
        raise DataError(
            f"TensorFlow failed on the GPU: check nvidia-smi, or use --device cpu. It said: {cause}"
        ) from error
