"""The suites that compare recurve with itself, on games of every kind."""

from dataclasses import replace

from harness import Harness, report
from measure import median
from tables import Table, decided, time_of

REPEATS = 3


def certificates(harness: Harness) -> Table:
    rows = [
        ("petersen", 41, "json"),
        ("clash", 20000, "json"),
        ("pigeons", 8, "json"),
        ("program", 200, "prog"),
        ("dense", 100, "json"),
        ("two-counters", 16, "pg"),
    ]
    certificate, flags = harness.scratch / "certificate", ["--quiet", "--threads", "1"]
    table = Table(["game", "verdict", "solve s", "with certificate s", "extra", "check s", "MB written"])
    for family, size, extension in rows:
        game = harness.game(family, size, harness.seeds[0], extension)
        rounds = [
            (
                harness.solve(game, *flags),
                harness.solve(game, *flags, "--certificate", certificate),
                harness.check(game, certificate),
            )
            for _ in range(REPEATS)
        ]
        plain, certified, checked = map(median, zip(*rounds, strict=True))
        harness.compare(game, [plain, certified])
        extra, megabytes = f"{certified.cpu / plain.cpu - 1:+.0%}", certificate.stat().st_size / 2**20
        table.rows.append(
            [f"{family} {size}", plain.answer, plain.cpu, certified.cpu, extra, checked.cpu, megabytes]
        )
    return table


def scaling(harness: Harness) -> Table:
    rows: list[tuple[str, int, str, list[str]]] = [
        ("guard", 2000, "json", []),
        ("clash", 2000, "json", []),
        ("program", 200, "prog", []),
        ("chain", 10_000, "json", []),
        ("chain", 10_000, "json", ["--strategy", "global"]),
    ]
    table = Table(["game", "CPU s", "MB", "ten times the size: CPU s", "MB", "time grows", "memory grows"])
    patient = replace(harness, limit=10 * harness.limit)
    for family, size, extension, flags in rows:
        pairs = zip(*(harness.games(family, each, extension) for each in (size, 10 * size)), strict=True)
        rounds = [[patient.solve(game, *flags) for game in pair] for pair in pairs]
        small, large = map(median, zip(*rounds, strict=True))
        growth = (
            [large.cpu / small.cpu, large.megabytes / small.megabytes] if large.answer else ["stopped"] * 2
        )
        name = ", ".join([f"{family} {size:,}", *flags[1:]])
        table.rows.append([name, small.cpu, small.megabytes, large.cpu, large.megabytes, *growth])
    return table


def finitary(harness: Harness) -> Table:
    groups = {f"crowded {size}": harness.games("crowded", size) for size in (20, 40)}
    groups |= {game.stem: [game] for game in harness.corpus("pdg-hard/*.pdg")}
    table = Table(["games", "`parity`, CPU s", "finitary, decided", "finitary, CPU s", "slowest, wall s"])
    for name, games in groups.items():
        plain, timed = (
            [harness.solve(game, *flags) for game in games] for flags in ([], ["--timing", "finitary"])
        )
        slowest = max(run.wall for run in timed)
        table.rows.append([name, time_of(median(plain)), decided(timed), time_of(median(timed)), slowest])
    return table


def threads(harness: Harness) -> Table:
    def rounds(output: str) -> object:
        found = report(output)
        if not found.get("rounds"):
            return found.get("verdict")
        return f"{'' if found.get('least') else 'at most '}{found['rounds']}"

    table = Table(["system", "rounds that win", "CPU s", "wall s", "wall s on one thread"])
    for system in harness.required_corpus("tts-hard/*.tts"):
        run, alone = (
            median([harness.solve(system, *flags, read=rounds) for _ in range(REPEATS)])
            for flags in ([], ["--threads", "1"])
        )
        harness.compare(system, [run, alone])
        table.rows.append([system.stem, run.answer or "stopped", run.cpu, run.wall, alone.wall])
    return table
