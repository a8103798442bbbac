"""What the suites share: programs, inputs, the peers' stored runs, and the check that answers agree."""

import hashlib
import json
import subprocess
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from measure import Command, Reader, Run, measure

Item = TypeVar("Item")
Result = TypeVar("Result")


class Missing(Exception):
    """A suite lacks something from outside, and is left out."""


def verdict(output: str) -> object:
    """The verdict in recurve's JSON report."""
    return report(output).get("verdict")


def report(output: str) -> dict[str, Any]:
    return dict(json.loads(output)) if output.startswith("{") else {}


def satisfiable(output: str) -> object:
    """The answer of a SAT or ASP solver, as a verdict."""
    return "lose" if "UNSATISFIABLE" in output else "win" if "SATISFIABLE" in output else None


@dataclass
class Harness:
    recurve: Path
    earlier: Path | None
    corpora: Path | None
    scratch: Path
    stored: Path
    seeds: list[int]
    limit: float
    peer_limit: float
    jobs: int
    disagreements: list[str] = field(default_factory=list)
    lock: threading.Lock = field(default_factory=threading.Lock)

    def solve(self, game: Path, *flags: str | Path, read: Reader = verdict) -> Run:
        """A whole run of recurve, report included. One that says `unknown` counts as stopped."""
        run = measure([self.recurve, "solve", game, "--json", *flags], read, self.limit)
        return Run(None, self.limit, self.limit, run.megabytes) if run.answer == "unknown" else run

    def check(self, game: Path, certificate: Path) -> Run:
        command: Command = [self.recurve, "check", game, certificate]
        return measure(command, lambda output: output.startswith("valid") or None, self.limit)

    def peer(self, command: Command, file: Path, read: Reader) -> Run:
        """A run of another solver on `file`. It is stored, since most peers use up their time."""
        name = " ".join(Path(str(word)).name for word in command)
        key = f"{name}, {self.peer_limit:g} s, {hashlib.sha256(file.read_bytes()).hexdigest()}"
        with self.lock:
            known = self.stored_runs().get(key)
        if known:
            return Run(**known)
        run = measure([*command, file], read, self.peer_limit)
        with self.lock:
            draft = self.stored.with_suffix(".new")
            draft.write_text(json.dumps(self.stored_runs() | {key: asdict(run)}, indent=1))
            draft.replace(self.stored)
        return run

    def stored_runs(self) -> dict[str, Any]:
        return dict(json.loads(self.stored.read_text())) if self.stored.exists() else {}

    def make(self, name: str, command: Command) -> Path:
        """A scratch file with the output of `command`."""
        path = self.scratch / name
        if not path.exists():
            with path.open("wb") as file:
                made = subprocess.run([str(word) for word in command], stdout=file, stderr=subprocess.PIPE)
            if made.returncode:
                raise RuntimeError(f"{name} could not be made:\n{made.stderr.decode(errors='replace')}")
        return path

    def game(self, family: str, size: int, seed: int, extension: str = "json") -> Path:
        """A game that `recurve generate` writes."""
        command: Command = [self.recurve, "generate", family, size, "--seed", seed, "--to", extension]
        return self.make(f"{family}-{size}-{seed}.{extension}", command)

    def games(self, family: str, size: int, extension: str = "json") -> list[Path]:
        """One such game for each seed."""
        return [self.game(family, size, seed, extension) for seed in self.seeds]

    def corpus(self, pattern: str) -> list[Path]:
        """The outside files that match, if there are any."""
        return sorted(self.corpora.glob(pattern)) if self.corpora else []

    def required_corpus(self, pattern: str) -> list[Path]:
        if files := self.corpus(pattern):
            return files
        raise Missing(f"it needs `--corpora` with files at {pattern}")

    def each(self, work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        with ThreadPoolExecutor(self.jobs) as pool:
            return list(pool.map(work, items))

    def compare(self, game: Path, runs: Sequence[Run]) -> None:
        """Records it if the runs that finished differ in their answers."""
        answers = [run.answer for run in runs if run.answer is not None]
        if any(answer != answers[0] for answer in answers):
            self.disagreements.append(f"{game.name}: {answers}")
