"""Running and timing whole processes."""

import json
import os
import signal
import subprocess
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
GNU_TIME = "/usr/bin/time"

Command = Sequence[str | Path]


class Skipped(Exception):
    """A row lacks an input or a tool."""


class Failed(Exception):
    """A tool failed, or two answers differ."""


def require(condition: bool, problem: str) -> None:
    if not condition:
        raise Failed(problem)


@dataclass(frozen=True)
class Run:
    seconds: float
    """Wall time. For a run that was stopped, a lower bound."""
    megabytes: float | None
    """Peak resident memory. None for a run that was stopped."""
    output: str
    code: int = 0

    @property
    def finished(self) -> bool:
        return self.megabytes is not None

    def json(self) -> Any:
        return json.loads(self.output)

    def then(self, later: "Run") -> "Run":
        """The two as one job."""
        peak = None if self.megabytes is None or later.megabytes is None else max(self.megabytes, later.megabytes)
        return Run(self.seconds + later.seconds, peak, later.output, later.code)


def median(runs: Sequence[Run]) -> Run:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


@dataclass(frozen=True)
class Bench:
    binary: Path
    folder: Path
    """A scratch folder, in which every command runs."""
    quick: bool
    patience: float
    """A factor on the time that peers are given."""

    def write(self, name: str, text: str) -> str:
        (self.folder / name).write_text(text, encoding="utf-8")
        return name

    def read(self, name: str) -> str:
        return (self.folder / name).read_text(encoding="utf-8")

    def run(self, command: Command, limit: float, codes: Sequence[int] = (0, 1)) -> Run:
        # A child of this process would inherit its peak memory, so GNU time starts the command and reports.
        usage = self.folder / "usage"
        timed = [GNU_TIME, "--quiet", "--format=%M", f"--output={usage}", *map(str, command)]
        start = time.perf_counter()
        with subprocess.Popen(
            timed, cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True
        ) as process:
            try:
                output, errors = process.communicate(timeout=limit)
            except subprocess.TimeoutExpired:
                return Run(limit, None, "")
            finally:
                if process.poll() is None:
                    os.killpg(process.pid, signal.SIGKILL)
        seconds = time.perf_counter() - start
        require(process.returncode in codes, f"{command[0]} ended with {process.returncode}: {errors[-300:]}")
        return Run(seconds, int(usage.read_text().split()[-1]) / 1024, output, process.returncode)

    def ours(self, *arguments: str | Path) -> Run:
        """One run of cxlprove, which must reach a verdict."""
        run = self.run([self.binary, *arguments, "--json", "--force"], limit=120)
        require(run.finished, f"cxlprove {arguments[0]} did not finish")
        return run

    def repeat(self, once: Callable[[], Run]) -> Run:
        """The median of up to seven runs, as many as start within two seconds."""
        runs = [once()]
        while not self.quick and runs[-1].finished and len(runs) < 7 and sum(run.seconds for run in runs) < 2:
            runs.append(once())
        return median(runs)

    def alternate(self, first: Callable[[], Run], second: Callable[[], Run], rounds: int) -> tuple[Run, Run]:
        """The medians of two jobs that take turns, so that a drift in the machine's speed falls on both."""
        pairs = [(first(), second()) for _ in range(1 if self.quick else rounds)]
        return median([pair[0] for pair in pairs]), median([pair[1] for pair in pairs])

    def race(self, variants: dict[str, Callable[[float], Run]], each: float, total: float) -> tuple[str, Run]:
        """The fastest variant of a peer. Each is given a time limit, which is at most the best time so far.

        A variant is started only if it can have its whole limit, so a run that was stopped is a true lower bound.
        """
        limit, deadline = each * self.patience, time.monotonic() + total * self.patience
        runs: dict[str, Run] = {}
        for name, variant in list(variants.items())[: 2 if self.quick else None]:
            if runs and time.monotonic() + limit > deadline:
                break
            runs[name] = self.repeat(lambda: variant(limit))
            limit = min(limit, runs[name].seconds)
        best = min(runs, key=lambda name: (not runs[name].finished, runs[name].seconds))
        return f"{best} (best of {len(runs)} tried)", runs[best]
