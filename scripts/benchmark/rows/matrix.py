"""`matrix` on the import of the paper's Isabelle theories."""

import random
import shutil
from functools import partial
from typing import Any

from .. import models
from ..bitvectors import Queries
from ..measure import Bench, Run, require
from ..results import Row

MODEL = "imported.cxl"
LEAST_SECONDS_WITH_A_TARGET = 2
LOGICS = ["QF_BV", "QF_FD", "ALL"]


def run_cold(bench: Bench, *options: str) -> Run:
    shutil.rmtree(bench.folder / "cache", ignore_errors=True)
    return bench.ours("matrix", MODEL, "--cache-dir", "cache", *options)


def queries(bench: Bench) -> Queries:
    def certificate(*left_out: str) -> str:
        part = bench.write("part.cxl", models.without(bench.read(MODEL), left_out))
        bench.ours("export", part, "--to", "smtlib", "-o", "part.smt2", "--no-cache")
        return bench.read("part.smt2")

    return Queries(conjuncts=certificate("rule "), rules=certificate(*models.CONJUNCT))


def step_name(failure: Any) -> str:
    return f"rule {failure['rule']}({', '.join(map(str, failure['args']))})"


def failing_cells(run: Run) -> set[tuple[str, str]]:
    return {(step_name(failure), failure["conjunct"]) for failure in run.json()["failures"]}


def cold(bench: Bench) -> Row:
    row = Row(
        "The cache starts empty and is written. The peer's script has each scalar that matters as the narrowest\n"
        "bit-vector, asserts the invariant once, and has one query between `push` and `pop` for each rule instance.\n"
        "It says only which instances fail, and those must be ours."
    )
    models.import_theories(bench, MODEL)
    ours = row.record("`cxlprove matrix`", bench.repeat(lambda: run_cold(bench)))
    row.record("`cxlprove matrix --jobs 1`", bench.repeat(lambda: run_cold(bench, "--jobs", "1")))
    problem = queries(bench)
    forms = {"the invariant as a function": problem.breaks_invariant, "only affected conjuncts": problem.breaks}
    asked = {form: [breaks(rule) for rule in problem.rules()] for form, breaks in forms.items()}
    variants = {}
    for logic in LOGICS:
        for form in forms:
            script = bench.write(f"{len(variants)}.smt2", problem.script(asked[form], logic))
            variants[f"`z3`, {logic}, {form}"] = partial(bench.run, ["z3", script])
    peer = row.record(*bench.race(variants, each=10, total=25))
    if peer.finished:
        failing = {step_name(f) for f in ours.json()["failures"] + ours.json()["safety"]["failures"]}
        expected = ["sat" if rule.name in failing else "unsat" for rule in problem.rules()]
        require(peer.output.split() == expected, "z3 and cxlprove differ on which rule instances fail")
    job = f"cold `matrix`, {ours.json()['conjuncts']} imported conjuncts"
    row.speed_up(job, "`z3`, one query for each rule instance", ours, peer, target=2)
    return row


def recheck(bench: Bench) -> Row:
    row = Row(
        "The added conjunct is the disjunction of the first two. Each run starts from the cold run's cache. The larger model\n"
        f"is that of the row `jobs`. There is a target where the cold run takes {LEAST_SECONDS_WITH_A_TARGET} s or more."
    )
    models.import_theories(bench, MODEL)
    recheck_model(bench, row, "the paper's theories")
    copies = 2 if bench.quick else 40
    bench.write(MODEL, models.multiplied_paper(copies, copies))
    recheck_model(bench, row, f"{copies} copies")
    return row


def recheck_model(bench: Bench, row: Row, name: str) -> None:
    first = row.record(f"{name}, cold", bench.repeat(lambda: run_cold(bench)))
    edited = bench.write("edited.cxl", models.with_one_more_conjunct(bench.read(MODEL)))

    def again() -> Run:
        shutil.rmtree(bench.folder / "warm", ignore_errors=True)
        shutil.copytree(bench.folder / "cache", bench.folder / "warm")
        return bench.ours("matrix", edited, "--cache-dir", "warm")

    second = row.record(f"{name}, after adding a conjunct", bench.repeat(again))
    reference = bench.ours("matrix", edited, "--no-cache")
    require(failing_cells(second) == failing_cells(reference), "the cache changed a verdict")
    require(second.json()["solver_calls"] > 0, "the added conjunct is too easy to need the solver")
    if first.seconds >= LEAST_SECONDS_WITH_A_TARGET:
        row.speed_up(f"re-check after adding one conjunct, {name}", "our cold run", second, first, target=10)


def cells(bench: Bench) -> Row:
    count = 5 if bench.quick else 100
    row = Row(
        f"{count} cells are drawn with a fixed seed, and each goes to a new `z3` process with the invariant as its\n"
        "premise. The time that `z3` takes to start and to read the invariant's text is measured and taken off. The\n"
        "mean is multiplied by the number of cells."
    )
    ours = bench.repeat(lambda: models.import_theories(bench, MODEL).then(run_cold(bench)))
    row.record("`cxlprove import isabelle`, then a cold `matrix`", ours)
    problem, draw, answer = queries(bench), random.Random(1), ours.json()
    names = [part.split()[1] for part in models.declarations(bench.read(MODEL)) if part.startswith(models.CONJUNCT)]
    failing = failing_cells(ours)
    runs, idle = [], []
    for _ in range(count):
        rule, conjunct = draw.choice(problem.rules()), draw.randrange(len(names))
        script = problem.script([problem.breaks(rule, [conjunct])], LOGICS[0])
        script = script.replace("(push 1)", "").replace("(pop 1)", "")
        runs.append(bench.run(["z3", bench.write("cell.smt2", script)], limit=10))
        idle.append(bench.run(["z3", bench.write("idle.smt2", script.replace("(check-sat)", ""))], limit=10))
        expected = "sat" if (rule.name, names[conjunct]) in failing else "unsat"
        require(runs[-1].output.split() == [expected], f"z3 and cxlprove differ on {names[conjunct]}, {rule.name}")
    mean = sum(run.seconds - start.seconds for run, start in zip(runs, idle)) / count
    peak = max(run.megabytes or 0 for run in runs)
    row.record("a fresh Z3 solver, mean for one cell", Run(mean, peak, ""))
    peer = row.record("the same for every cell, estimated", Run(mean * answer["cells"]["total"], peak, ""))
    row.speed_up("import and cold `matrix`", "a fresh Z3 solver for each cell", ours, peer, target=1000)
    return row
