"""The engines on the solver, on other people's protocols and on many devices."""

import math
import shutil
from functools import partial
from pathlib import Path

from ..measure import Bench, Command, require
from ..public import folder_named_by
from ..results import Row
from .circuits import PEER_GIGABYTES, provers
from .vcxlgen import GRACE_SECONDS, SMALLEST, UNDECIDED, models

INFERRED = ["others/cache3.m", "sym/adash.m", "sci/sci.m", "multiset+sym/newcache3.m"]
INFER_SECONDS = 60
SLOTS = "mesi-slots.cxl"
SLOTS_SECONDS = 2
DISPATCHING = "RCC_CompModel"
MATRIX_SECONDS = 5
BMC_SECONDS = 10
BMC_DEPTH = 10
FEW_DEVICES, MANY_DEVICES = 10, 40
MOST_GROWTH = 8


def inference_row(models: str) -> Row:
    skipped = "" if shutil.which("rIC3") else " rIC3 was skipped, since it is not on `PATH`."
    return Row(
        f"`infer` on {models}, final check included, once, for at most {INFER_SECONDS} s. Each peer gets\n"
        f"`export --to aiger` in both encodings, one core and {PEER_GIGABYTES} GiB. It is stopped at our own time, so the row says\n"
        f"only who is ahead. A peer that aborts, as at that cap, counts as stopped.{skipped}"
    )


def infer_beside_peers(bench: Bench, row: Row, name: str, model: Path, target: float) -> None:
    flags = ["-o", "found.cxl", "--force", "--no-cache", "--json", "--timeout", str(INFER_SECONDS)]
    command: Command = [bench.binary, "infer", model, *flags]
    run = bench.run(command, INFER_SECONDS + GRACE_SECONDS, codes=(0, UNDECIDED))
    require(run.finished, f"cxlprove ran past its time limit on {name}")
    job, beside = f"`infer`, `{name}`", f"{target} s"
    if run.code == UNDECIDED:
        row.record(f"`{name}`: unknown", run)
        row.miss(job, beside, "not proved", target=1)
        return
    row.record(f"`{name}`: proved, {run.json()['added']} new conjuncts", run)
    row.cost(job, beside, run.seconds / target, target=1)
    for peer, variants in provers(bench, model).items():
        variant, best = bench.race(variants, each=run.seconds, total=math.inf)
        row.speed_up(job, peer, run, row.record(f"`{name}`: {variant}", best), target=1)


def inference(bench: Bench) -> Row:
    clone = folder_named_by("CXLPROVE_CMURPHI_DIR", "a clone of CMurphi", "ex")
    row = inference_row("CMurphi's examples")
    for example in INFERRED[: 1 if bench.quick else None]:
        infer_beside_peers(bench, row, example, clone / "ex" / example, INFER_SECONDS)
    return row


def slots(bench: Bench) -> Row:
    folder = folder_named_by("CXLPROVE_SLOTS_DIR", f"a folder with {SLOTS}", SLOTS)
    row = inference_row("a directory MESI whose networks are arrays of optional messages")
    infer_beside_peers(bench, row, SLOTS, folder / SLOTS, SLOTS_SECONDS)
    return row


def dispatch(bench: Bench) -> Row:
    row = Row(f"vCXLGen's `{DISPATCHING}` under `{SMALLEST}`. It has no invariant, so its safety checks are the matrix.")
    model = models()[f"{SMALLEST}/{DISPATCHING}"]
    matrix = bench.repeat(partial(bench.ours, "matrix", model, "--no-cache"))
    checks = matrix.json()["safety"]
    require(checks["unknown"] == 0, "the matrix left a verdict out")
    row.record(f"`matrix`: {checks['holds']} rule instances pass their checks, {checks['fails']} may fail", matrix)
    row.cost(f"`matrix`, `{DISPATCHING}`", f"{MATRIX_SECONDS} s", matrix.seconds / MATRIX_SECONDS, target=1)
    bmc = bench.repeat(partial(bench.ours, "bmc", model, "--depth", str(BMC_DEPTH)))
    require(bmc.json()["verdict"] == "safe_to_depth", "bmc found a violation that Rumur does not")
    row.record(f"`bmc --depth {BMC_DEPTH}`, which lists the states", bmc)
    row.cost(f"`bmc --depth {BMC_DEPTH}`, `{DISPATCHING}`", f"{BMC_SECONDS} s", bmc.seconds / BMC_SECONDS, target=1)
    if not bench.quick:
        infer = bench.ours("infer", model, "-o", "found.cxl", "--no-cache")
        require(infer.json()["verdict"] == "proved", "infer does not prove what Rumur does")
        row.record(f"`infer`: proved, {infer.json()['added']} new conjuncts", infer)
    return row


def devices(bench: Bench) -> Row:
    row = Row("`matrix builtin:full --no-cache`. The two sizes take turns seven times, and each gives its median.")
    sizes = [FEW_DEVICES, MANY_DEVICES]
    few, many = (partial(bench.ours, "matrix", "builtin:full", "--set", f"Device={n}", "--no-cache") for n in sizes)
    runs = bench.alternate(few, many, rounds=7)
    for size, run in zip(sizes, runs, strict=True):
        require(run.json()["verdict"] == "proved", f"{size} devices are not proved")
        row.record(f"{size} devices", run)
    job = f"`matrix builtin:full`, {MANY_DEVICES} devices"
    row.cost(job, f"{FEW_DEVICES} devices", runs[1].seconds / runs[0].seconds, target=MOST_GROWTH)
    return row
