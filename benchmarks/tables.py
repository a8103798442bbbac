"""A suite's results, as a Markdown table and a cactus plot."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from measure import Run


@dataclass
class Table:
    header: list[str]
    rows: list[list[object]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    series: dict[str, Sequence[Run]] = field(default_factory=dict)

    def markdown(self) -> str:
        lines = [self.header, ["---"] * len(self.header), *[map(cell, row) for row in self.rows]]
        table = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        return "\n\n".join([table, *self.notes])

    def plot(self, title: str, path: Path) -> None:
        """Draws, for each solver, how many inputs it decides within each time."""
        # A child's peak memory counts from its parent's, so this is loaded only when all is measured.
        from matplotlib.figure import Figure

        figure = Figure(figsize=(6, 3.4), layout="constrained")
        axes = figure.subplots()
        for solver, runs in self.series.items():
            times = sorted(run.cpu for run in runs if run.answer is not None)
            axes.plot(range(1, len(times) + 1), times, marker=".", label=solver)
        axes.set(title=title, xlabel="inputs decided", ylabel="CPU seconds", yscale="log")
        axes.grid(alpha=0.3)
        axes.legend()
        figure.savefig(path, metadata={"Date": None})


def cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if value >= 100 else f"{value:#.3g}".rstrip(".")
    return str(value)


def time_of(run: Run) -> str:
    """Its CPU time, or the limit that it went over."""
    return cell(run.cpu) if run.answer is not None else f"over {run.cpu:g}"


def lead(factor: float, other: Run) -> str:
    """How many times faster a run is than `other`, or at least is, if that was stopped."""
    return cell(factor) if other.answer else f"over {cell(factor)}"


def cpu(runs: Iterable[Run]) -> float:
    return sum(run.cpu for run in runs)


def wall(runs: Iterable[Run]) -> float:
    return sum(run.wall for run in runs)


def decided(runs: Sequence[Run]) -> str:
    return f"{sum(run.answer is not None for run in runs)}/{len(runs)}"
