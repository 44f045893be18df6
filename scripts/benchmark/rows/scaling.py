"""cxlprove beside itself: with more threads, and on larger models."""

from functools import partial

from ..measure import Bench, Run, require
from ..models import multiplied_paper
from ..results import Row
from .explore import CLIENTS, directory_model

COPIES = (
    "The model for `matrix` is the paper's, with copies of each invariant and each rule. Each copy applies for one\n"
    "value of a variable that nothing changes, so none repeats another."
)


def jobs(bench: Bench) -> Row:
    row = Row(
        f"{COPIES}\nThe model for `explore` is tests/data/bench/directory.m. The counts must not change. The two settings\n"
        "take turns three times, and each gives its median."
    )
    sizes, clients = ([2], CLIENTS[0]) if bench.quick else ([8, 20], CLIENTS[-1])
    long_runs = [
        ("matrix", f", {n} copies", [bench.write(f"copies{n}.cxl", multiplied_paper(n, n)), "--no-cache"], "cells")
        for n in sizes
    ] + [("explore", "", [directory_model(bench, clients)], "states")]
    for command, size, arguments, count in long_runs:
        with_one, with_two = (partial(bench.ours, command, *arguments, "--jobs", n) for n in "12")
        one, two = bench.alternate(with_one, with_two, rounds=3)
        row.record(f"`{command} --jobs 1`{size}", one)
        row.record(f"`{command} --jobs 2`{size}", two)
        require(one.json()[count] == two.json()[count], f"the {count} of {command} depend on --jobs")
        row.speed_up(f"`{command} --jobs 2`{size}", "`--jobs 1`", two, one, target=1.7)
    return row


def growth(bench: Bench) -> Row:
    row = Row(f"{COPIES} Every run is cold, and must prove its model.")

    def matrix(conjunct_copies: int, rule_copies: int) -> Run:
        model = bench.write("copies.cxl", multiplied_paper(conjunct_copies, rule_copies))
        run = bench.repeat(partial(bench.ours, "matrix", model, "--no-cache"))
        answer = run.json()
        require(answer["verdict"] == "proved", "the copies are not proved")
        return row.record(f"{answer['conjuncts']:,} conjuncts, {answer['rule_instances']:,} rule instances", run)

    copies, factor = (2, 2) if bench.quick else (3, 10)
    base = matrix(copies, copies)
    for what, run in [("conjuncts", matrix(factor * copies, copies)), ("rules", matrix(copies, factor * copies))]:
        job = f"`matrix`, {factor} times the {what}"
        cells = run.json()["cells"]["total"] / base.json()["cells"]["total"]
        row.cost(f"{job}: time", "the smaller model", run.seconds / base.seconds, target=cells)
        row.cost(f"{job}: memory", "the smaller model", (run.megabytes or 0) / (base.megabytes or 1), target=cells)
    return row
