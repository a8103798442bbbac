"""Runs one command and measures it."""

import os
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | int | Path]
Reader = Callable[[str], object]


@dataclass(frozen=True)
class Run:
    """One run. If it was stopped, its answer is None and its times are the limit."""

    answer: object
    cpu: float
    wall: float
    megabytes: float


def measure(command: Command, read: Reader, limit: float) -> Run:
    """Runs `command` for up to `limit` seconds. `read` finds the answer in its output, or gives None."""
    words = [str(word) for word in command]
    forget_peak_memory()
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        child = subprocess.Popen(words, stdout=output, stderr=subprocess.STDOUT, start_new_session=True)
        timer = threading.Timer(limit, kill, [child.pid])
        timer.start()
        try:
            _, status, usage = os.wait4(child.pid, 0)
        except KeyboardInterrupt:
            kill(child.pid)
            raise
        finally:
            timer.cancel()
        wall = time.perf_counter() - started
        child.returncode = os.waitstatus_to_exitcode(status)
        megabytes = usage.ru_maxrss / 1024
        if wall >= limit:
            return Run(None, limit, limit, megabytes)
        output.seek(0)
        text = output.read().decode(errors="replace")
    answer = read(text)
    if answer is None:
        raise RuntimeError(f"`{' '.join(words)}` gave no answer:\n{text[-2000:]}")
    return Run(answer, usage.ru_utime + usage.ru_stime, wall, megabytes)


def forget_peak_memory() -> None:
    """A child's peak memory counts from its parent's, which reading a large report has raised."""
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def kill(group: int) -> None:
    with suppress(ProcessLookupError):
        os.killpg(group, signal.SIGKILL)


def median(runs: Sequence[Run]) -> Run:
    """The run of median CPU time."""
    return sorted(runs, key=lambda run: run.cpu)[len(runs) // 2]
