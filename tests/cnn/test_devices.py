"""The choice of devices, and what is said when a GPU cannot be used."""

import os
import signal
import subprocess
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from shell import PATIENCE

from tsptools import DataError, DataWarning
from tsptools.cnn.training import cuda

SCRIPT = Path(__file__).parents[2] / "examples" / "clusters" / "gpu.sbatch"
TOO_NEW = (
    "W0000 gpu_device.cc:2431] TensorFlow was not built with CUDA kernel binaries compatible with "
    "compute capability 12.0. CUDA kernels will be jit-compiled from PTX, which could take 30 "
    "minutes or longer.\n"
)


@pytest.fixture
def devices():
    import_module("learning")
    module = import_module("tsptools.cnn.training.devices")
    if module.tf.config.get_visible_devices("GPU"):
        pytest.skip("this machine has a working GPU")
    return module


def test_tensorflows_own_log_explains_an_unused_gpu(devices, monkeypatch):
    monkeypatch.setenv("TF_CPP_MIN_LOG_LEVEL", "3")
    monkeypatch.setattr(cuda, "search_log", cache(cuda.search_log))
    monkeypatch.setattr(cuda, "gpu_present", lambda: True)
    with pytest.raises(DataError, match=r"no usable GPU: .*(driver|CUDA|CPUs only)"):
        devices.best_devices("gpu")
    with pytest.warns(DataWarning, match=r"uses the CPU: .*(driver|CUDA|CPUs only)"):
        assert devices.best_devices().names == ()


def test_a_gpu_newer_than_the_kernels_is_used_with_a_warning(devices, monkeypatch):
    config, details = devices.tf.config, {"compute_capability": (12, 0), "device_name": "New"}
    cpus = config.list_logical_devices("CPU")
    monkeypatch.setattr(config, "get_visible_devices", lambda kind: cpus)
    monkeypatch.setattr(config, "list_logical_devices", lambda kind: cpus)
    monkeypatch.setattr(config.experimental, "get_device_details", lambda gpu: details)
    monkeypatch.setattr(cuda, "search_log", lambda: TOO_NEW)
    with pytest.warns(DataWarning, match=r"newer than TensorFlow.*12\.0.*30 minutes"):
        assert devices.best_devices("gpu") == (tuple(c.name for c in cpus), True, ("New", "New"))
    with pytest.raises(DataError, match=r"--device cpu.*INVALID_PTX"), devices.as_device_errors():
        raise devices.tf.errors.InternalError(None, None, "CUDA_ERROR_INVALID_PTX")


def test_a_lack_of_memory_suggests_a_smaller_batch(devices):
    tf = devices.tf
    with pytest.raises(DataError, match="--batch-size") as raised, devices.as_device_errors():
        tf.function(lambda: tf.numpy_function(np.empty, [2**58], tf.float64), autograph=False)()
    assert isinstance(raised.value.__cause__, tf.errors.ResourceExhaustedError)


@pytest.mark.parametrize(
    ("log", "words"),
    [
        ("failed call to cuInit: CUDA_ERROR_NO_DEVICE: no CUDA-capable", "CUDA_VISIBLE_DEVICES"),
        ("Cannot dlopen some GPU libraries. Please make sure", "'.[gpu]'"),
        ("Ignoring visible gpu device (device: 0) with Cuda compute capability 3.0.", "3.0"),
    ],
)
def test_a_fault_in_the_log_is_explained(log, words):
    assert words in cuda.fault_in(log)


@pytest.mark.parametrize(
    ("file", "text", "present"),
    [
        ("dev/nvidia0", "", True),
        ("dev/nvidiactl", "", False),
        ("usr/lib/wsl/lib/libcuda.so.1", "", True),
        ("sys/bus/pci/devices/0/uevent", "PCI_CLASS=30200\nPCI_ID=10DE:20B0\n", True),
        ("sys/bus/pci/devices/0/uevent", "PCI_CLASS=60400\nPCI_ID=10DE:22B2\n", False),
        ("sys/bus/pci/devices/0/uevent", "PCI_CLASS=30000\nPCI_ID=8086:9A49\n", False),
    ],
)
def test_a_gpu_is_noticed_without_cuda(file, text, present, tmp_path):
    (tmp_path / file).parent.mkdir(parents=True)
    (tmp_path / file).write_text(text)
    assert cuda.gpu_present(tmp_path) == present


@pytest.mark.parametrize(("code", "requeued"), [(143, "requeue 7\n"), (0, ""), (1, "")])
def test_the_slurm_script_requeues_only_a_training_that_it_stopped(code, requeued, tmp_path):
    training = f"trap 'echo saved; exit {code}' TERM; echo $*; while sleep 0.01; do :; done"
    for name, text in {"tsp-train-cnn": training, "scontrol": "echo $*"}.items():
        (tmp_path / name).write_text(f"#!/bin/bash\n{text}\n")
        (tmp_path / name).chmod(0o755)
    env = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "SLURM_JOB_ID": "7"}
    with subprocess.Popen(
        ["bash", SCRIPT, "set"], env=env, stdout=subprocess.PIPE, text=True
    ) as job:
        assert job.stdout.readline() == "set --device gpu --resume\n"
        job.send_signal(signal.SIGUSR1)
        assert job.wait(PATIENCE) == code
        assert job.stdout.read() == f"saved\n{requeued}"
