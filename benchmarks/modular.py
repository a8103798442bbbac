"""The suites for modular games: against clingo, an earlier build, and recurve's own engines."""

import importlib.util
import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean

from harness import Harness, Missing, satisfiable
from measure import Command, Run, median
from tables import Table, cell, decided, lead, time_of

Row = tuple[str, int]

LARGE: list[Row] = [
    ("sat3", 200),
    ("sat3", 225),
    ("tour", 400),
    ("tour", 600),
    ("grid", 11),
    ("library", 300),
    ("library", 2000),
    ("clash", 2000),
    ("guard", 2000),
]
HARD: list[Row] = [
    ("petersen", 23),
    ("petersen", 29),
    ("petersen", 41),
    ("schedule", 40),
    ("schedule", 60),
    ("knight", 10),
    ("colouring", 300),
    ("latin", 14),
    ("layers", 40),
]
REFUTATIONS: list[Row] = [("pigeons", 9), ("petersen", 113), ("schedule", 80), ("sat3", 275)]
RANDOM_GAMES = 2500
REPEATS = 3
# The default may take this many times as long as the best engine, and this many seconds more.
FACTOR, GRACE = 3, 0.05


def clingo_command() -> Command | None:
    if importlib.util.find_spec("clingo"):
        return [sys.executable, "-m", "clingo", "-q"]
    return ["clingo", "-q"] if shutil.which("clingo") else None


def clingo(harness: Harness, command: Command, games: list[Path]) -> list[Run]:
    """The better of the two programs on each game, until so many are stopped that the median is known."""
    best: list[Run] = []
    for game in games:
        runs = []
        for style in ["asp", "asp-acyclic"]:
            program = harness.make(f"{game.stem}.{style}", [harness.recurve, "encode", game, "--to", style])
            runs.append(harness.peer(command, program, satisfiable))
            program.unlink()
        harness.compare(game, runs)
        best.append(min(runs, key=lambda run: (run.answer is None, run.cpu)))
        if 2 * sum(run.answer is None for run in best) > len(games):
            break
    return best


def against_clingo(harness: Harness, rows: list[Row]) -> Table:
    command, games = clingo_command(), [harness.games(*row) for row in rows]
    ours = [[harness.solve(game) for game in seeds] for seeds in games]
    theirs = harness.each(lambda seeds: clingo(harness, command, seeds), games) if command else []
    table = Table(["family", "decided", "CPU s", "wall s", "slowest s"])
    table.series["recurve"] = [run for runs in ours for run in runs]
    for (family, size), runs in zip(rows, ours, strict=True):
        typical, slowest = median(runs), max(run.wall for run in runs)
        table.rows.append([f"{family} {size}", decided(runs), time_of(typical), typical.wall, slowest])
    factors = []
    for row, seeds, own, peer in zip(table.rows, games, ours, theirs, strict=False):
        for game, *pair in zip(seeds, own, peer, strict=False):
            harness.compare(game, pair)
        factors.append(median(peer).cpu / median(own).cpu)
        row += [
            decided(peer),
            time_of(median(peer)),
            lead(factors[-1], median(peer)),
        ]
    if theirs:
        table.header += ["clingo decided", "clingo CPU s", "times faster"]
        table.series["clingo"] = [run for runs in theirs for run in runs]
        table.notes.append(f"The geometric mean of the last column is {cell(geometric_mean(factors))}.")
    return table


def against_earlier(harness: Harness) -> Table:
    if not harness.earlier:
        raise Missing("it needs `--earlier` with another build of recurve")
    builds = [harness, replace(harness, recurve=harness.earlier)]
    table = Table(["family", "CPU s on one thread", "earlier build", "ratio"])
    for family, size in LARGE:
        typical = []
        for game in harness.games(family, size):
            # The builds take turns, so that a slow spell of the machine falls on both.
            rounds = [[build.solve(game, "--threads", "1") for build in builds] for _ in range(REPEATS)]
            harness.compare(game, rounds[0])
            typical.append([median(runs) for runs in zip(*rounds, strict=True)])
        now, before = (median(runs) for runs in zip(*typical, strict=True))
        table.rows.append([f"{family} {size}", time_of(now), time_of(before), now.cpu / before.cpu])
    return table


def cores(harness: Harness) -> Table:
    certificate = harness.scratch / "certificate"
    table = Table(
        ["game", "verdict", "wall s on one thread", "on two", "CPU s on two", "times faster", "check s"]
    )
    for family, size in REFUTATIONS:
        # Every seed gives the same pigeons.
        for game in harness.games(family, size)[: 1 if family == "pigeons" else None]:
            one, two = (harness.solve(game, "--threads", n, "--certificate", certificate) for n in "12")
            harness.compare(game, [one, two])
            checked = harness.check(game, certificate).cpu if two.answer else ""
            speedup = lead(one.wall / two.wall, one) if two.answer else ""
            table.rows.append(
                [game.stem, two.answer or "stopped", one.wall, two.wall, two.cpu, speedup, checked]
            )
    return table


def engines(harness: Harness) -> Table:
    """`crosscheck` times every engine on each game, in one process and with certificates."""
    examples = Path(__file__).resolve().parent.parent / "examples"
    modular = [examples / name for name in ["sites.game", "sites-clash.game", "pick.game", "pigeons.cnf"]]
    random: Command = ["--count", RANDOM_GAMES, "--seed", harness.seeds[0], "--keep-going", "--random"]
    inputs: dict[str, Command] = {
        "random games": [*random, "recursive", "--size", 30],
        "random programs": [*random, "scalars"],
        "examples": [*modular, *sorted(examples.glob("*.prog"))],
    }
    table = Table(["inputs", "count", "default, s", "best engine on each, s", "too slow", "longest lag, s"])
    for name, arguments in inputs.items():
        command = [
            harness.recurve,
            "crosscheck",
            "--json",
            "--skip",
            "z3",
            "--skip",
            "varisat",
            "--timeout",
            2,
        ]
        finished = subprocess.run(
            [str(word) for word in [*command, *arguments]], capture_output=True, text=True
        )
        if finished.returncode == 2:
            raise RuntimeError(finished.stderr)
        pairs = []
        for line in map(json.loads, finished.stdout.splitlines()):
            harness.disagreements += [line["file"]] * bool(line["wrong"] or line["disputes"])
            times = [answer["seconds"] for answer in line["answers"] if answer["status"] in ("win", "lose")]
            if times:
                pairs.append((line["answers"][0]["seconds"], min(times)))
        own, best = (sum(column) for column in zip(*pairs, strict=True))
        slow = sum(default > FACTOR * least + GRACE for default, least in pairs)
        table.rows.append(
            [name, len(pairs), own, best, slow, max(default - least for default, least in pairs)]
        )
    table.notes.append(f"Too slow is over {FACTOR} times the best engine's time, plus {GRACE} s.")
    return table


def buchi(harness: Harness) -> Table:
    """The library's `Main` begins again where it ended, and must do so for ever."""

    def for_ever(path: Path) -> Path:
        game = json.loads(path.read_text())
        main = next(module for module in game["modules"] if module["name"] == "Main")
        main["exits"] = []
        main["edges"].append(["ok", "in"])
        game["objective"]["type"] = "buchi"
        changed = path.with_name(f"buchi-{path.name}")
        changed.write_text(json.dumps(game, separators=(",", ":")))
        return changed

    games = harness.games("library", 2000)
    once, always = ([harness.solve(game) for game in form] for form in (games, map(for_ever, games)))
    table = Table(["game", "`reach`, CPU s", "`buchi`, decided", "`buchi`, CPU s", "ratio"])
    reach, repeated = median(once), median(always)
    table.rows.append(
        ["library 2000", time_of(reach), decided(always), time_of(repeated), repeated.cpu / reach.cpu]
    )
    return table
