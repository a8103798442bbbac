"""The suites that run recurve beside another solver. Without that solver, they measure recurve alone."""

import random
import re
import shutil
from pathlib import Path

from harness import Harness, Missing, report, satisfiable
from measure import Run, measure, median
from tables import Table, cpu, decided, wall

OINK_SOLVERS = ["fpj", "fpi", "tl", "npp", "zlk"]


def random_formula(harness: Harness, variables: int, seed: int) -> Path:
    """Random 3-SAT at the threshold."""
    chance, count = random.Random(seed), round(4.26 * variables)
    lines = [f"p cnf {variables} {count}"]
    for _ in range(count):
        clause = [chance.choice([v, -v]) for v in chance.sample(range(1, variables + 1), 3)]
        lines.append(" ".join(map(str, [*clause, 0])))
    path = harness.scratch / f"random-{variables}-{seed}.cnf"
    path.write_text("\n".join(lines) + "\n")
    return path


def formulas(harness: Harness) -> Table:
    plain = harness.recurve.parent / "examples/plain-cadical"
    if not plain.exists():
        raise Missing(f"it needs {plain}, which `cargo build --example plain-cadical` makes")
    randoms = [
        random_formula(harness, size, 1000 * seed + size)
        for size in (230, 240, 250)
        for seed in harness.seeds
    ]
    files = harness.corpus("cnf/*.cnf") + randoms
    pairs = [
        (harness.solve(file, "--threads", "1"), harness.peer([plain], file, satisfiable)) for file in files
    ]
    table = Table(["formula", "verdict", "CPU s", "CaDiCaL CPU s", "ratio"])
    for file, (own, peer) in zip(files, pairs, strict=True):
        harness.compare(file, [own, peer])
        if max(own.cpu, peer.cpu) > 1:
            table.rows.append([file.stem, own.answer, own.cpu, peer.cpu, own.cpu / peer.cpu])
    ours, theirs = zip(*[pair for pair in pairs if max(run.cpu for run in pair) <= 1], strict=True)
    table.rows.append(
        [f"the other {len(ours)}, in total", "", cpu(ours), cpu(theirs), cpu(ours) / cpu(theirs)]
    )
    table.series = {"recurve": [own for own, _ in pairs], "CaDiCaL": [peer for _, peer in pairs]}
    return table


def pushdown(harness: Harness) -> Table:
    def queries(output: str) -> object:
        return [query["verdict"] == "win" for query in report(output).get("queries", [])] or None

    def pdsolver(game: Path) -> Run:
        def answers(output: str) -> object:
            listed = output.partition("Interesting Configurations:")[2]
            return [word == "true" for word in re.findall(r": (true|false)", listed)] or None

        return harness.peer(["pdsolver", "-np"], game, answers)

    easy, hard = harness.required_corpus("pdg/*.pdg"), harness.corpus("pdg-hard/*.pdg")
    games, certificate = easy + hard, harness.scratch / "certificate"
    ours, checks = [], []
    for game in games:
        ours.append(harness.solve(game, "--certificate", certificate, read=queries))
        checks.append(harness.check(game, certificate))
    theirs = harness.each(pdsolver, games) if shutil.which("pdsolver") else []
    for game, *runs in zip(games, ours, theirs, strict=False):
        harness.compare(game, runs)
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


def parity_runs(harness: Harness, games: list[Path], repeats: int) -> dict[str, list[Run]]:
    """For recurve and for each of Oink's solvers, the median run on each game."""
    solution = harness.scratch / "solution"

    def regions(_: str) -> object:
        """Who wins each vertex. Both programs write a PGSolver solution."""
        winners = dict(re.findall(r"^(\d+) ([01])", solution.read_text(), re.MULTILINE))
        solution.unlink()
        return hash(frozenset(winners.items()))

    def run(solver: str, game: Path) -> Run:
        if solver == "recurve":
            return harness.solve(game, "--solution", solution, read=regions)
        return measure(["oink", f"--{solver.split()[1]}", game, solution], regions, harness.limit)

    solvers = ["recurve", *(f"Oink {name}" for name in OINK_SOLVERS if shutil.which("oink"))]
    results: dict[str, list[Run]] = {solver: [] for solver in solvers}
    for game in games:
        # The solvers take turns, so that a slow spell of the machine falls on all of them.
        rounds = [[run(solver, game) for solver in solvers] for _ in range(repeats)]
        harness.compare(game, rounds[0])
        for solver, *runs in zip(solvers, *rounds, strict=True):
            results[solver].append(median(runs))
    return results


def parity(harness: Harness) -> Table:
    games = sorted(harness.required_corpus("parity/*.pg"), key=size)
    results = parity_runs(harness, games, 7)
    largest = [f"{game.name.partition('.')[0]}, ms" for game in games[-2:]]
    table = Table(["solver", f"all {len(games)}, CPU ms", "wall ms", *largest], series=dict(results))
    for solver, runs in results.items():
        table.rows.append(
            [solver, 1000 * cpu(runs), 1000 * wall(runs), *(1000 * run.cpu for run in runs[-2:])]
        )
    return table


def parity_hard(harness: Harness) -> Table:
    """Large games. The last column is recurve's lead on the game where that is least."""
    results = parity_runs(harness, harness.required_corpus("parity-hard/*.pg"), 3)
    ours = results["recurve"]
    table = Table(["solver", "decided", "CPU s", "wall s", "recurve is faster, in total", "at the least"])
    for solver, runs in results.items():
        least = min(run.cpu / own.cpu for run, own in zip(runs, ours, strict=True))
        leads = ["", ""] if runs is ours else [cpu(runs) / cpu(ours), least]
        table.rows.append([solver, decided(runs), cpu(runs), wall(runs), *leads])
    return table


def size(file: Path) -> int:
    return file.stat().st_size
