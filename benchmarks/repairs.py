"""Plants single faults at random in programs that win, and counts how many `recurve repair` mends."""

import random
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from harness import Harness, report
from measure import Run, measure
from tables import Table

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
FAULTS = 40
# How often a program is given a fault that does no harm, or cannot be read, before another is drawn.
TRIES = 30
OPERATORS = [["<", "<=", ">", ">=", "==", "!="], ["&&", "||"], ["+", "-", "*"], ["/", "%"], ["+=", "-="]]
OPERATORS += [["&", "|", "^"], ["<<", ">>"], ["&=", "|="], ["min", "max"], ["true", "false"]]
KEYWORDS = {"if", "else", "while", "for", "in", "return", "break", "continue", "skip", "input", "choose"}
# Comments, declarations, signatures with their contracts, types, and the specification.
UNTOUCHED = re.compile(
    r"//.*|/\*[\s\S]*?\*/|\b(?:assert|assume|const|type|goal|counter|ghost)\b[^;]*;|\benum\b[^}]*}"
    r"|\bproc\b[^{]*|\bvar\s+\w+\s*(?::(?:\[[^=]*\]|[^=;])*)?|\b(?:input|choose)\([^)]*\)|\bas\s+\w+"
)
TOKEN = re.compile(r"\w+|==>|\.\.|[<>]{2}|[-+&|<>=!]=|&&|\|\||\S")


def mistakes(text: str) -> list[tuple[str, int, int, str]]:
    """Each slip that can be made in the code: its kind, the stretch of text, and what to put there."""
    code = UNTOUCHED.sub(lambda found: " " * len(found[0]), text)
    found = []
    for token in TOKEN.finditer(code):
        word, (start, end) = token[0], token.span()
        is_operand = not re.match(r"\s*(\(|\[|:\s*\n|[-+&|]?=[^=])", code[end:])
        if family := next((family for family in OPERATORS if word in family), None):
            found += [("operator", start, end, other) for other in family if other != word]
        elif word[0].isdigit():
            found += [("number", start, end, str(int(word, 0) + step)) for step in (-1, 1)]
        elif word == "!":
            found.append(("negation", start, end, ""))
        elif word in ("if", "while"):
            brace = code.index("{", end)
            found.append(("negation", end, brace, f" !({text[end:brace].strip()}) "))
        elif word.isidentifier() and word not in KEYWORDS and is_operand:
            earlier = set(re.findall(r"(?:\bvar|[(,])\s*(\w+)\s*[:=]", text[:start]))
            found += [("variable", start, end, other) for other in sorted(earlier - {word})]
            found += [("off by one", start, end, f"({word} {sign} 1)") for sign in "+-"]
    found += [("off by one", *term.span(), "") for term in re.finditer(r" [-+] 1\b", code)]
    return found


def run(harness: Harness, command: str, text: str) -> tuple[dict[str, Any], Run]:
    """The report of a command on the program `text`. It is empty on bad input, and past the limit."""
    file = harness.scratch / "planted.prog"
    file.write_text(text)
    measured = measure([harness.recurve, command, file, "--json"], report, harness.limit)
    return (measured.answer if isinstance(measured.answer, dict) else {}), measured


def wins_honestly(solved: dict[str, Any]) -> bool:
    return solved.get("verdict") == "win" and all(own["kind"] != "vacuous" for own in solved["warnings"])


def faulty_programs(harness: Harness, rng: random.Random) -> Iterator[tuple[str, str, str]]:
    """Programs that fail, without end: each with the name of its original and the kind of its fault."""
    files = sorted(EXAMPLES.glob("*.prog")) + harness.corpus("programs/*.prog")
    solved = {file.stem: run(harness, "solve", file.read_text())[0] for file in files}
    filled = {name: own["program"] for name, own in solved.items() if wins_honestly(own) and "program" in own}
    while True:
        name = rng.choice(sorted(filled))
        text, slips = filled[name], mistakes(filled[name])
        for _ in range(TRIES if slips else 0):
            kind = rng.choice(sorted({slip[0] for slip in slips}))
            _, start, end, new = rng.choice([slip for slip in slips if slip[0] == kind])
            faulty = text[:start] + new + text[end:]
            if run(harness, "solve", faulty)[0].get("verdict") == "lose":
                yield name, kind, faulty
                break


def planted(harness: Harness) -> Table:
    table = Table(["seed", "mended", "median CPU s", "slowest mended, CPU s"])
    for seed in harness.seeds:
        programs, times = faulty_programs(harness, random.Random(seed)), []
        for _ in range(FAULTS):
            name, kind, faulty = next(programs)
            repaired, measured = run(harness, "repair", faulty)
            if repaired.get("verdict") != "win":
                table.notes.append(f"Not mended with seed {seed}: {name}, {kind}.")
            elif wins_honestly(run(harness, "solve", repaired["program"])[0]):
                times.append(measured.cpu)
            else:
                harness.disagreements.append(f"the repair of {name}, {kind}: {repaired['repair']}")
        times.sort()
        figures = [times[len(times) // 2], times[-1]] if times else ["", ""]
        table.rows.append([seed, f"{len(times)}/{FAULTS}", *figures])
    return table
