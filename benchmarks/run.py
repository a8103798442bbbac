#!/usr/bin/env python3
"""Runs recurve beside the peers that are installed, checks that all agree, and writes tables and plots."""

import argparse
import importlib.util
import platform
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import alone
import modular
import peers
import programs
import repairs
from harness import Harness, Missing
from tables import Table

ROOT = Path(__file__).resolve().parent.parent
SUITES: dict[str, Callable[[Harness], Table]] = {
    # A child's peak memory is at least its parent's size, so this comes while that is small.
    "scaling": alone.scaling,
    "programs": programs.wide,
    "growth": programs.growth,
    "sygus": programs.sygus,
    "repairs": repairs.planted,
    "modular": lambda harness: modular.against_clingo(harness, modular.LARGE),
    "modular-hard": lambda harness: modular.against_clingo(harness, modular.HARD),
    "earlier": modular.against_earlier,
    "engines": modular.engines,
    "cores": modular.cores,
    "buchi": modular.buchi,
    "finitary": alone.finitary,
    "formulas": peers.formulas,
    "pushdown": peers.pushdown,
    "parity": peers.parity,
    "parity-hard": peers.parity_hard,
    "certificates": alone.certificates,
    "threads": alone.threads,
}


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--recurve", type=Path, help="the binary to measure; else a release build is made")
    parser.add_argument("--earlier", type=Path, help="another build of recurve to compare with")
    parser.add_argument(
        "--corpora", type=Path, help="a folder of other tools' files; see docs/performance.md"
    )
    parser.add_argument("--suites", nargs="+", choices=SUITES, default=list(SUITES))
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--limit", type=float, default=30, help="seconds for one run of recurve")
    parser.add_argument("--peer-limit", type=float, default=10, help="seconds for one run of a peer")
    parser.add_argument("--jobs", type=int, default=1, help="how many runs of a slow peer at once")
    parser.add_argument("--out", type=Path, default=ROOT / "target/benchmarks", help="where the results go")
    return parser.parse_args()


def processor() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return model[1] if model else platform.machine()


def release_build() -> Path:
    build = ["cargo", "build", "--release", "--locked", "--bin", "recurve", "--example", "plain-cadical"]
    subprocess.run([*build, "--target-dir", "target"], cwd=ROOT, check=True)
    return ROOT / "target/release/recurve"


def main() -> int:
    options = arguments()
    for path in filter(None, [options.recurve, options.earlier, options.corpora]):
        if not path.exists():
            sys.exit(f"error: {path} does not exist")
    options.out.mkdir(parents=True, exist_ok=True)
    limits = f"limit {options.limit:g} s, and {options.peer_limit:g} s for peers"
    sections, tables = [f"{processor()}; seeds {options.seeds}; {limits}."], {}
    with tempfile.TemporaryDirectory() as scratch:
        harness = Harness(
            recurve=(options.recurve or release_build()).resolve(),
            earlier=options.earlier and options.earlier.resolve(),
            corpora=options.corpora,
            scratch=Path(scratch),
            stored=options.out / "peers.json",
            seeds=options.seeds,
            limit=options.limit,
            peer_limit=options.peer_limit,
            jobs=options.jobs,
        )
        for name in options.suites:
            try:
                tables[name] = SUITES[name](harness)
                sections.append(f"## {name}\n\n{tables[name].markdown()}")
            except Missing as why:
                sections.append(f"## {name}\n\nLeft out: {why}.")
            print(sections[-1], end="\n\n", flush=True)
            (options.out / "results.md").write_text("\n\n".join(sections) + "\n")
    for disagreement in harness.disagreements:
        print(f"the solvers disagree on {disagreement}", file=sys.stderr)
    for name, table in tables.items():
        if table.series and importlib.util.find_spec("matplotlib"):
            table.plot(name, options.out / f"cactus-{name}.svg")
    return int(bool(harness.disagreements))


if __name__ == "__main__":
    sys.exit(main())
