"""Runs commands as users do: in a shell, through real pipes or on a terminal."""

import json
import os
import pty
import shlex
import subprocess
import sysconfig
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import psutil

PATIENCE = 120  # Seconds. Only a hang takes this long.


@dataclass
class Result:
    code: int
    data: bytes
    stderr: str

    @property
    def stdout(self):
        return self.data.decode()

    @property
    def records(self):
        return [json.loads(line) for line in self.data.splitlines()]

    @property
    def record(self):
        (only,) = self.records
        return only


def environment(**changes):
    """Finds the scripts of this Python first, and hides any batch system that runs the tests."""
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("SLURM_")}
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    return inherited | {"PATH": path} | changes


def lines(*records):
    """Records as JSON Lines."""
    return "".join(json.dumps(record) + "\n" for record in records)


def listing(folder):
    return sorted(path.name for path in folder.iterdir())


def run(line, stdin="", *, cwd=None, code=0, env=None):
    """Runs a pipeline, which must exit with `code` unless that is None."""
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", line],
        input=stdin.encode() if isinstance(stdin, str) else stdin,
        capture_output=True,
        cwd=cwd,
        env=environment(**env or {}),
        timeout=PATIENCE,
    )
    result = Result(done.returncode, done.stdout, done.stderr.decode())
    assert code is None or result.code == code, f"exit code {result.code}: {result.stderr}"
    return result


@contextmanager
def started(line, *, cwd=None, env=None, **streams):
    """One running command, with unbuffered pipes to it. It is killed when the block ends."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE) | streams
    with subprocess.Popen(
        shlex.split(line), cwd=cwd, env=environment(**env or {}), bufsize=0, **pipes
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def on_terminal(line, *, cwd=None, env=None):
    """Runs a pipeline on a terminal of 100 columns. All that it showed is the result's stdout."""
    ours, theirs = pty.openpty()
    settings = {"TERM": "xterm-256color", "COLUMNS": "100", "LINES": "40"} | (env or {})
    shell = shlex.join(["bash", "-o", "pipefail", "-c", line])
    with started(shell, cwd=cwd, env=settings, stdin=theirs, stdout=theirs, stderr=theirs) as bash:
        os.close(theirs)
        shown = b""
        with suppress(OSError):  # How Linux says that the other side has closed.
            while chunk := os.read(ours, 65536):
                shown += chunk
        os.close(ours)
        return Result(bash.wait(PATIENCE), shown.replace(b"\r\n", b"\n"), "")


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.002)


def wait_until_busy(process, seconds=0.15):
    """Waits until a process's side threads have computed for so much longer: a search is on."""
    watched = psutil.Process(process.pid)

    def spent():
        return sum(thread.user_time for thread in watched.threads()[1:])

    enough = spent() + seconds
    wait_for(lambda: spent() > enough)
