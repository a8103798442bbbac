"""The suites that run recurve beside another solver. Without that solver, they measure recurve alone."""

import importlib.util
import random
import re
import shutil
import sys
from pathlib import Path
from statistics import geometric_mean

from bench import Bench, report, satisfiable
from measure import Command, Run, measure, median
from tables import Table, cell, cpu, decided, wall

LARGE = {
    "sat3": [200, 225],
    "tour": [400, 600],
    "grid": [11],
    "library": [300, 2000],
    "clash": [2000],
    "guard": [2000, 20000],
}
SMALL = {"sat3": [175], "tour": [200], "library": [100], "clash": [300], "guard": [500]}
OINK_SOLVERS = ["fpj", "fpi", "tl", "npp", "zlk"]


def clingo_command() -> Command | None:
    if importlib.util.find_spec("clingo"):
        return [sys.executable, "-m", "clingo"]
    return ["clingo"] if shutil.which("clingo") else None


def clingo(bench: Bench, command: Command, game: Path) -> Run:
    """The better of the two programs. Writing them is not timed, and the second may only beat the first."""
    runs: list[Run] = []
    for style in ["derive", "acyclic"]:
        program = bench.make(f"{game.stem}.lp", [bench.data / "baselines/modular-asp", game, style])
        runs.append(measure([*command, "-q", program], satisfiable, runs[0].wall if runs else bench.limit))
        program.unlink()
    bench.compare(game, runs)
    return min(runs, key=lambda run: (run.answer is None, run.cpu))


def modular(bench: Bench, families: dict[str, list[int]]) -> Table:
    command = clingo_command()
    kinds = [(family, size) for family, sizes in families.items() for size in sizes]
    games = bench.each(lambda job: bench.family(*job), [(*kind, s) for kind in kinds for s in bench.seeds])
    ours = [bench.solve(game) for game in games]
    theirs = bench.each(lambda game: clingo(bench, command, game), games) if command else []
    for game, *runs in zip(games, ours, theirs, strict=False):
        bench.compare(game, runs)
    table = Table(["family", "decided", "CPU s", "wall s", "slowest s"], series={"recurve": ours})
    for index, (family, size) in enumerate(kinds):
        part = slice(index * len(bench.seeds), (index + 1) * len(bench.seeds))
        own, peer = geometric_mean(run.cpu for run in ours[part]), theirs[part]
        elapsed = [run.wall for run in ours[part]]
        row: list[object] = [
            f"{family} {size}",
            decided(ours[part]),
            own,
            geometric_mean(elapsed),
            max(elapsed),
        ]
        if peer:
            mean = geometric_mean(run.cpu for run in peer)
            row += [decided(peer), mean, mean / own]
        table.rows.append(row)
    if theirs:
        table.header += ["clingo decided", "clingo CPU s", "times faster"]
        table.series["clingo"] = theirs
        factor = geometric_mean(peer.cpu / own.cpu for own, peer in zip(ours, theirs, strict=True))
        table.notes.append(f"In the geometric mean over all games, recurve is {cell(factor)} times faster.")
    return table


def random_formula(bench: Bench, variables: int, seed: int) -> Path:
    """Random 3-SAT at the threshold."""
    chance, count = random.Random(seed), round(4.26 * variables)
    lines = [f"p cnf {variables} {count}"]
    for _ in range(count):
        clause = [chance.choice([v, -v]) for v in chance.sample(range(1, variables + 1), 3)]
        lines.append(" ".join(map(str, [*clause, 0])))
    path = bench.scratch / f"random-{variables}-{seed}.cnf"
    path.write_text("\n".join(lines) + "\n")
    return path


def formulas(bench: Bench) -> Table:
    plain = bench.recurve.parent / "examples/plain-cadical"
    randoms = [
        random_formula(bench, size, 1000 * seed + size) for size in (230, 240, 250) for seed in bench.seeds
    ]
    files = bench.corpus("cnf/*.cnf") + randoms
    pairs = [(bench.solve(file), measure([plain, file], satisfiable, bench.limit)) for file in files]
    table = Table(["formula", "verdict", "CPU s", "CaDiCaL CPU s", "ratio"])
    for file, (own, peer) in zip(files, pairs, strict=True):
        bench.compare(file, [own, peer])
        if max(own.cpu, peer.cpu) > 1:
            table.rows.append([file.stem, own.answer, own.cpu, peer.cpu, own.cpu / peer.cpu])
    ours, theirs = zip(*[pair for pair in pairs if max(run.cpu for run in pair) <= 1], strict=True)
    table.rows.append(
        [f"the other {len(ours)}, in total", "", cpu(ours), cpu(theirs), cpu(ours) / cpu(theirs)]
    )
    table.series = {"recurve": [own for own, _ in pairs], "CaDiCaL": [peer for _, peer in pairs]}
    return table


def pushdown(bench: Bench) -> Table:
    def queries(output: str) -> object:
        return [query["verdict"] == "win" for query in report(output).get("queries", [])] or None

    def pdsolver(game: Path) -> Run:
        def answers(output: str) -> object:
            listed = output.partition("Interesting Configurations:")[2]
            return [word == "true" for word in re.findall(r": (true|false)", listed)] or None

        return measure(["pdsolver", "-np", game], answers, bench.limit)

    easy, hard = bench.corpus("pdg/*.pdg"), bench.corpus("pdg-hard/*.pdg")
    games, certificate = easy + hard, bench.scratch / "certificate"
    ours, checks = [], []
    for game in games:
        ours.append(bench.solve(game, "--certificate", certificate, read=queries))
        checks.append(bench.check(game, certificate))
    theirs = bench.each(pdsolver, games) if shutil.which("pdsolver") else []
    for game, *runs in zip(games, ours, theirs, strict=False):
        bench.compare(game, runs)
    table = Table(["games", "decided", "CPU s", "wall s", "check s"], series={"recurve": ours})
    parts = {f"{len(easy)} ordinary": slice(len(easy))}
    parts |= {game.stem: slice(index, index + 1) for index, game in enumerate(hard, len(easy))}
    for name, part in (parts | {"all": slice(None)}).items():
        row: list[object] = [name, decided(ours[part]), cpu(ours[part]), wall(ours[part]), cpu(checks[part])]
        if theirs:
            row += [decided(theirs[part]), cpu(theirs[part]), cpu(theirs[part]) / cpu(ours[part])]
        table.rows.append(row)
    if theirs:
        table.header += ["PDSolver decided", "PDSolver CPU s", "times faster"]
        table.series["PDSolver"] = theirs
    return table


def parity(bench: Bench) -> Table:
    solution = bench.scratch / "solution"

    def regions(_: str) -> object:
        """Who wins each vertex. Both programs write a PGSolver solution."""
        winners = dict(re.findall(r"^(\d+) ([01])", solution.read_text(), re.MULTILINE))
        solution.unlink()
        return hash(frozenset(winners.items()))

    def run(solver: str, game: Path) -> Run:
        if solver == "recurve":
            return bench.solve(game, "--solution", solution, read=regions)
        return measure(["oink", f"--{solver.split()[1]}", game, solution], regions, bench.limit)

    games = sorted(bench.corpus("parity/*.pg"), key=size)
    solvers = ["recurve", *(f"Oink {name}" for name in OINK_SOLVERS if shutil.which("oink"))]
    results: dict[str, list[Run]] = {solver: [] for solver in solvers}
    for game in games:
        # The solvers take turns, so that a slow spell of the machine falls on all of them.
        rounds = [[run(solver, game) for solver in solvers] for _ in range(7)]
        bench.compare(game, rounds[0])
        for solver, *runs in zip(solvers, *rounds, strict=True):
            results[solver].append(median(runs))
    largest = [f"{game.name.partition('.')[0]}, ms" for game in games[-2:]]
    table = Table(["solver", f"all {len(games)}, CPU ms", "wall ms", *largest], series=dict(results))
    for solver, runs in results.items():
        table.rows.append(
            [solver, 1000 * cpu(runs), 1000 * wall(runs), *(1000 * run.cpu for run in runs[-2:])]
        )
    return table


def size(file: Path) -> int:
    return file.stat().st_size
