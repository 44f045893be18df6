"""Rows of figures, as they are stored and as Markdown."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from .measure import Run

VERSION = 1

INTRODUCTION = """\
# Benchmark

Written by `scripts/bench`, with the same figures in [benchmark.json](benchmark.json). `scripts/bench ROW...` measures
some rows again and keeps the others.

Every figure is for a whole process: wall time, and peak resident memory. A job of under two seconds is run up to seven
times and gives its median. A peer runs with several encodings and options, each stopped at the best time so far, and
the fastest counts. Writing a peer's input is not timed. `>` marks a peer that was stopped, and so a lower bound. A row
is written only if every answer that was reached agrees with ours.
"""


@dataclass
class Timing:
    what: str
    seconds: float
    megabytes: float | None


@dataclass
class Comparison:
    job: str
    beside: str
    ratio: float
    target: float
    at_most: bool = False
    """The ratio is a cost, which may not pass the target."""
    lower_bound: bool = False
    failure: str = ""
    """Why the target is missed, where there is no ratio."""


@dataclass
class Row:
    method: str
    timings: list[Timing] = field(default_factory=list)
    comparisons: list[Comparison] = field(default_factory=list)
    setting: str = ""
    """The machine, the versions and the date."""

    def record(self, what: str, run: Run) -> Run:
        self.timings.append(Timing(what, run.seconds, run.megabytes))
        return run

    def speed_up(self, job: str, beside: str, ours: Run, peer: Run, target: float) -> None:
        ratio = peer.seconds / ours.seconds
        self.comparisons.append(Comparison(job, beside, ratio, target, lower_bound=not peer.finished))

    def cost(self, job: str, beside: str, ratio: float, target: float) -> None:
        self.comparisons.append(Comparison(job, beside, ratio, target, at_most=True))

    def miss(self, job: str, beside: str, failure: str, target: float) -> None:
        self.comparisons.append(Comparison(job, beside, 0, target, at_most=True, failure=failure))


Results = dict[str, Row | str]
"""For each row its figures, or why it was skipped."""


def load(path: Path) -> Results:
    def row(stored: dict[str, Any]) -> Row:
        timings = [Timing(**timing) for timing in stored["timings"]]
        return Row(stored["method"], timings, [Comparison(**c) for c in stored["comparisons"]], stored["setting"])

    document = json.loads(path.read_text()) if path.exists() else {}
    rows = document["rows"] if document.get("version") == VERSION else {}
    return {name: stored if isinstance(stored, str) else row(stored) for name, stored in rows.items()}


def to_json(results: Results) -> str:
    rows = {name: row if isinstance(row, str) else asdict(row) for name, row in results.items()}
    return json.dumps({"version": VERSION, "rows": rows}, indent=2) + "\n"


def figure(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def table(header: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(cells)} |\n" for cells in [header, ["---"] * len(header), *rows])


def comparison_cells(c: Comparison) -> list[str]:
    met = c.ratio <= c.target if c.at_most else c.ratio >= c.target
    ratio = f"{'> ' if c.lower_bound else ''}{figure(c.ratio)} times {'as much' if c.at_most else 'as fast'}"
    verdict = "met" if met else "not shown" if c.lower_bound else "**missed**"
    if c.failure:
        ratio, verdict = c.failure, "**missed**"
    return [c.job, c.beside, ratio, f"at {'most' if c.at_most else 'least'} {figure(c.target)}", verdict]


def timing_cells(timing: Timing) -> list[str]:
    if timing.megabytes is None:
        return [timing.what, f"> {figure(timing.seconds)}", "-"]
    return [timing.what, figure(timing.seconds), figure(timing.megabytes)]


def markdown(results: Results) -> str:
    rows = [row for row in results.values() if isinstance(row, Row)]
    summary = [comparison_cells(comparison) for row in rows for comparison in row.comparisons]
    settings = {row.setting for row in rows}
    parts = [INTRODUCTION, table(["job", "beside", "ratio", "target", "result"], summary)]
    parts += [f"{setting}\n" for setting in settings if len(settings) == 1]
    for name, row in results.items():
        parts.append(f"## `{name}`\n")
        if isinstance(row, str):
            parts.append(f"Not measured: {row}.\n")
        else:
            parts += [f"{row.method}\n", table(["run", "seconds", "peak MiB"], list(map(timing_cells, row.timings)))]
            parts += [f"{row.setting}\n"] if len(settings) > 1 else []
    return "\n".join(parts)
