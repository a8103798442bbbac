"""The suites that compare recurve with itself."""

from dataclasses import replace
from pathlib import Path

from bench import Bench, report
from measure import Run, median
from tables import Table, wall

REPEATS = 3
REPEAT_SECONDS = 5


def generated(bench: Bench, family: str, size: int, extension: str = "json") -> Path:
    seed = bench.seeds[0]
    return bench.make(
        f"own-{family}-{size}.{extension}", [bench.recurve, "generate", family, size, "--seed", seed]
    )


def certificates(bench: Bench) -> Table:
    games = {f"sat3 240, seed {seed}": bench.family("sat3", 240, seed) for seed in bench.seeds}
    games["clash 20000"] = bench.family("clash", 20000, bench.seeds[0])
    games["pigeons 9"] = generated(bench, "pigeons", 9)
    games["program 200"] = generated(bench, "program", 200, "prog")
    games["dense 100"] = generated(bench, "dense", 100)
    games["two-counters 16"] = generated(bench, "two-counters", 16, "pg")
    certificate = bench.scratch / "certificate"
    table = Table(["game", "verdict", "solve s", "with certificate s", "extra", "check s", "MB written"])
    for name, game in games.items():
        rounds = [
            (
                bench.solve(game, "--quiet"),
                bench.solve(game, "--quiet", "--certificate", certificate),
                bench.check(game, certificate),
            )
            for _ in range(REPEATS)
        ]
        plain, certified, checked = map(median, zip(*rounds, strict=True))
        bench.compare(game, [plain, certified])
        extra, megabytes = f"{certified.cpu / plain.cpu - 1:+.0%}", certificate.stat().st_size / 2**20
        table.rows.append([name, plain.answer, plain.cpu, certified.cpu, extra, checked.cpu, megabytes])
    return table


def fastest(bench: Bench, game: Path, flags: list[str]) -> Run:
    """The best of several runs, since a busy machine slows down a large run more than a small one."""
    runs: list[Run] = []
    while len(runs) < REPEATS or wall(runs) < REPEAT_SECONDS:
        runs.append(bench.solve(game, *flags))
    return min(runs, key=lambda run: run.cpu)


def scaling(bench: Bench) -> Table:
    pairs = {
        f"{family} 2,000": [bench.family(family, size, bench.seeds[0]) for size in (2000, 20000)]
        for family in ("guard", "clash")
    }
    pairs["program 200"] = [generated(bench, "program", size, "prog") for size in (200, 2000)]
    pairs["chain 10,000"] = pairs["chain 10,000, global"] = [
        generated(bench, "chain", size) for size in (10_000, 100_000)
    ]
    table = Table(["game", "CPU s", "MB", "ten times the size: CPU s", "MB", "time grows", "memory grows"])
    patient = replace(bench, limit=10 * bench.limit)
    for name, games in pairs.items():
        flags = ["--strategy", "global"] * name.endswith("global")
        small, large = (fastest(patient, game, flags) for game in games)
        growth = (
            [large.cpu / small.cpu, large.megabytes / small.megabytes] if large.answer else ["stopped"] * 2
        )
        table.rows.append([name, small.cpu, small.megabytes, large.cpu, large.megabytes, *growth])
    return table


def threads(bench: Bench) -> Table:
    def rounds(output: str) -> object:
        found = report(output)
        return found.get("rounds") and f"{'' if found.get('least') else 'at most '}{found['rounds']}"

    table = Table(["system", "rounds that win", "CPU s", "wall s", "wall s on one thread"])
    for system in bench.corpus("tts-hard/*.tts"):
        run, alone = (
            median([bench.solve(system, *flags, read=rounds) for _ in range(REPEATS)])
            for flags in ([], ["--threads", "1"])
        )
        bench.compare(system, [run, alone])
        table.rows.append([system.stem, run.answer or "stopped", run.cpu, run.wall, alone.wall])
    return table
