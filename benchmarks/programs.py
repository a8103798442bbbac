"""Programs with wide data: alone, at ten times the size, and beside cvc5."""

import importlib.util
import random
import re
import sys
from pathlib import Path
from statistics import geometric_mean

from harness import Harness, Missing, report
from measure import Command, Run, median
from tables import Table, cpu, decided, time_of

HERE = Path(__file__).resolve().parent
RUNS = 3


def tokens(text: str) -> int:
    """The words, numbers and operators of a program or a term. Brackets and separators do not count."""
    return len(re.findall(r"\w+|[-+*/%<>=!&|^~?]+", re.sub(r"//.*", "", text)))


def proved(harness: Harness, program: Path, runs: int = RUNS) -> tuple[Run, Run | None, str]:
    """The median run with a certificate, the run that checks it, and the printed program."""
    certificate, printed = harness.scratch / "program.cert", [""]

    def read(output: str) -> object:
        printed[0] = report(output).get("program", "")
        return report(output).get("verdict")

    run = median([harness.solve(program, "--certificate", certificate, read=read) for _ in range(runs)])
    return run, harness.check(program, certificate) if run.answer else None, printed[0]


def wide(harness: Harness) -> Table:
    """The examples with wide data, and any other programs. `NAME.solved` beside one is a known answer."""
    examples = [
        path
        for path in sorted(HERE.parent.glob("examples/*.prog"))
        if re.search(r"[ui](32|64)", path.read_text())
    ]
    table = Table(
        ["program", "verdict", "CPU s", "wall s", "MB", "check s", "tokens added", "in a known answer"]
    )
    for path in examples + harness.corpus("programs/*.prog"):
        run, check, printed = proved(harness, path)
        before, answer = tokens(path.read_text()), path.with_suffix(".solved")
        added = tokens(printed) - before if printed else ""
        known = tokens(answer.read_text()) - before if printed and answer.exists() else ""
        if printed:
            filled = harness.scratch / "filled.prog"
            filled.write_text(printed)
            harness.compare(path, [run, harness.solve(filled, "--quiet")])
        checked = time_of(check) if check else ""
        table.rows.append(
            [path.stem, run.answer, time_of(run), run.wall, run.megabytes, checked, added, known]
        )
    return table


# A procedure `F` with no body, and the bodies of two callers that between them say what it must do.
SERVICES = [
    (
        "F(x: u32) -> u32",
        "if x < LIMIT { assert F(x) == x; }",
        "var y = F(x); assert y <= LIMIT && (x < LIMIT || y + STEP > LIMIT);",
    ),
    (
        "F(x: u32, y: u32) -> u32",
        "var y: u32 = input; var z = F(x, y); assert z >= x && z >= y;",
        "var y: u32 = input; assert F(x, y) <= x + y;",
    ),
    (
        "F(x: u32) -> u32",
        "var at: u32 = x % LIMIT; while input { at = F(at); assert at < LIMIT; }",
        "if x + STEP < LIMIT { assert F(x) == x + STEP; }",
    ),
    (
        "F(x: u32, y: u32) -> bool",
        "var y: u32 = input; if F(x, y) { assert x + y <= LIMIT; }",
        "var y: u32 = input; assume y + x < LIMIT - STEP; assert F(x, y);",
    ),
]


def service(index: int, rng: random.Random) -> str:
    limit, step = rng.randrange(1 << 20, 1 << 31), rng.randrange(2, 1000)
    signature, first, second = rng.choice(SERVICES)
    text = f"proc {signature};\nproc a{index}(x: u32) {{ {first} }}\nproc b{index}(x: u32) {{ {second} }}"
    return text.replace("LIMIT", str(limit)).replace("STEP", str(step)).replace("F", f"f{index}")


def services(count: int, seed: int) -> str:
    rng = random.Random(seed)
    lines = [service(index, rng) for index in range(count)]
    calls = [f"    if input {{ a{index}(input); }} else {{ b{index}(input); }}" for index in range(count)]
    return "\n".join([*lines, "proc main() {", "  while input {", *calls, "  }", "}", ""])


def growth(harness: Harness) -> Table:
    """Procedures with holes on `u32`, each with two callers of its own."""
    table, medians = Table(["procedures with holes", "decided", "CPU s", "MB", "check s"]), []
    for count in (20, 200):
        results = []
        for seed in harness.seeds:
            path = harness.scratch / f"services-{count}-{seed}.prog"
            path.write_text(services(count, seed))
            results.append(proved(harness, path))
        runs, checks = [result[0] for result in results], [result[1] for result in results if result[1]]
        medians.append(median(runs))
        table.rows.append(
            [
                count,
                decided(runs),
                time_of(medians[-1]),
                medians[-1].megabytes,
                time_of(median(checks)) if checks else "",
            ]
        )
    table.notes.append(f"The time grows {medians[1].cpu / medians[0].cpu:.3g} times.")
    return table


def bodies(output: str) -> str:
    """The terms that cvc5 defines its functions by."""
    return " ".join(re.findall(r"\(define-fun \S+ \((?:\([^()]*\) ?)*\) \w+ (.*)\)", output))


def sygus(harness: Harness) -> Table:
    """Each `NAME.sl` for cvc5, and `NAME.prog` beside it for recurve."""
    problems = [path for path in harness.required_corpus("sygus/*.sl") if path.with_suffix(".prog").exists()]
    if not problems:
        raise Missing("it needs a program beside each SyGuS problem")
    if not importlib.util.find_spec("cvc5"):
        raise Missing("it needs the Python module cvc5")
    ours, sizes = [], []
    command: Command = [sys.executable, HERE.parent / "src/tools/crosscheck/cvc5_sygus.py"]
    theirs = harness.each(lambda problem: harness.peer(command, problem, bodies), problems)
    unsolved = Run(None, harness.peer_limit, harness.peer_limit, 0)
    theirs = [run if run.answer else unsolved for run in theirs]
    for problem, peer in zip(problems, theirs, strict=True):
        program = problem.with_suffix(".prog")
        run, check, printed = proved(harness, program)
        is_solved = run.answer == "win" and run.wall <= harness.peer_limit and check and check.answer
        ours.append(run if is_solved else Run(None, harness.peer_limit, harness.peer_limit, run.megabytes))
        if is_solved and peer.answer:
            sizes.append((tokens(printed) - tokens(program.read_text()), tokens(str(peer.answer))))
    table = Table(
        ["solver", "solved", "CPU s, geometric mean", "CPU s, total", "slowest s", "tokens, geometric mean"]
    )
    for side, (name, runs) in enumerate([("recurve", ours), ("cvc5", theirs)]):
        mean, size = geometric_mean(run.cpu for run in runs), geometric_mean(pair[side] for pair in sizes)
        table.rows.append([name, decided(runs), mean, cpu(runs), max(run.cpu for run in runs), size])
    table.notes.append(f"Tokens are compared on the {len(sizes)} problems that both solve.")
    table.series = {"recurve": ours, "cvc5": theirs}
    return table
