#!/usr/bin/env python3
"""Runs recurve beside the peers that are installed, checks that all agree, and writes tables and plots."""

import argparse
import platform
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import alone
import peers
from bench import Bench
from tables import Table

ROOT = Path(__file__).resolve().parent.parent
SUITES: dict[str, Callable[[Bench], Table]] = {
    # A child's peak memory is at least its parent's size, so this comes while that is small.
    "scaling": alone.scaling,
    "modular": lambda bench: peers.modular(bench, peers.LARGE),
    "modular-small": lambda bench: peers.modular(bench, peers.SMALL),
    "formulas": peers.formulas,
    "pushdown": peers.pushdown,
    "parity": peers.parity,
    "certificates": alone.certificates,
    "threads": alone.threads,
}


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds baselines/ and corpus/")
    parser.add_argument("--suites", nargs="+", choices=SUITES, default=list(SUITES))
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--limit", type=float, default=30, help="seconds for one run")
    parser.add_argument("--jobs", type=int, default=1, help="how many runs of clingo or PDSolver at once")
    parser.add_argument("--out", type=Path, default=ROOT / "target/benchmarks", help="where the results go")
    return parser.parse_args()


def processor() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return model[1] if model else platform.machine()


def main() -> int:
    options = arguments()
    build = ["cargo", "build", "--release", "--locked", "--bin", "recurve", "--example", "plain-cadical"]
    subprocess.run(build, cwd=ROOT, check=True)
    options.out.mkdir(parents=True, exist_ok=True)
    sections = [f"{processor()}; seeds {options.seeds}; limit {options.limit:g} s."]
    tables = {}
    with tempfile.TemporaryDirectory() as scratch:
        recurve = ROOT / "target/release/recurve"
        bench = Bench(
            recurve, options.data.resolve(), Path(scratch), options.seeds, options.limit, options.jobs
        )
        for name in options.suites:
            tables[name] = SUITES[name](bench)
            sections.append(f"## {name}\n\n{tables[name].markdown()}")
            print(sections[-1], end="\n\n", flush=True)
            (options.out / "results.md").write_text("\n\n".join(sections) + "\n")
    for disagreement in bench.disagreements:
        print(f"the solvers disagree on {disagreement}", file=sys.stderr)
    for name, table in tables.items():
        if table.series:
            table.plot(name, options.out / f"cactus-{name}.svg")
    return int(bool(bench.disagreements))


if __name__ == "__main__":
    sys.exit(main())
