"""What the suites share: the programs, the inputs, and the check that all answers agree."""

import json
import subprocess
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from measure import Command, Reader, Run, measure

Item = TypeVar("Item")
Result = TypeVar("Result")


def verdict(output: str) -> object:
    """The verdict in recurve's JSON report."""
    found = report(output).get("verdict")
    return None if found == "unknown" else found


def report(output: str) -> dict[str, Any]:
    return dict(json.loads(output)) if output.startswith("{") else {}


def satisfiable(output: str) -> object:
    """The answer of a SAT or ASP solver, as a verdict."""
    return "lose" if "UNSATISFIABLE" in output else "win" if "SATISFIABLE" in output else None


@dataclass
class Bench:
    recurve: Path
    data: Path
    scratch: Path
    seeds: list[int]
    limit: float
    jobs: int
    disagreements: list[str] = field(default_factory=list)

    def solve(self, game: Path, *flags: str | Path, read: Reader = verdict) -> Run:
        """A whole run of recurve, report included."""
        return measure([self.recurve, "solve", game, "--json", *flags], read, self.limit)

    def check(self, game: Path, certificate: Path) -> Run:
        command: Command = [self.recurve, "check", game, certificate]
        return measure(command, lambda output: output.startswith("valid") or None, self.limit)

    def make(self, name: str, command: Command) -> Path:
        """A scratch file with the output of `command`."""
        path = self.scratch / name
        if not path.exists():
            with path.open("wb") as file:
                subprocess.run([str(word) for word in command], stdout=file, check=True)
        return path

    def family(self, family: str, size: int, seed: int) -> Path:
        generator = self.data / "baselines/modular-family"
        return self.make(f"{family}-{size}-{seed}.json", [generator, family, size, seed])

    def corpus(self, pattern: str) -> list[Path]:
        files = sorted((self.data / "corpus").glob(pattern))
        if not files:
            raise FileNotFoundError(f"nothing matches {self.data}/corpus/{pattern}")
        return files

    def each(self, work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        with ThreadPoolExecutor(self.jobs) as pool:
            return list(pool.map(work, items))

    def compare(self, game: Path, runs: Sequence[Run]) -> None:
        """Records it if the runs that finished differ in their answers."""
        answers = [run.answer for run in runs if run.answer is not None]
        if any(answer != answers[0] for answer in answers):
            self.disagreements.append(f"{game.name}: {answers}")
