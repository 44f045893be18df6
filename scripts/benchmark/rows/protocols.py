"""The engines on the solver, on other people's protocols and on many devices."""

from functools import partial

from ..measure import Bench, Command, require
from ..public import folder_named_by
from ..results import Row
from .vcxlgen import GRACE_SECONDS, SMALLEST, UNDECIDED, models

INFERRED = ["others/cache3.m", "sym/adash.m", "sci/sci.m", "multiset+sym/newcache3.m"]
INFER_SECONDS = 60
DISPATCHING = "RCC_CompModel"
MATRIX_SECONDS = 5
BMC_SECONDS = 10
BMC_DEPTH = 10
FEW_DEVICES, MANY_DEVICES = 10, 40
MOST_GROWTH = 8


def inference(bench: Bench) -> Row:
    clone = folder_named_by("CXLPROVE_CMURPHI_DIR", "a clone of CMurphi", "ex")
    row = Row(f"`infer` on CMurphi's examples, final check included, once, for at most {INFER_SECONDS} s. No peer is run.")
    for example in INFERRED[: 1 if bench.quick else None]:
        flags = ["-o", "found.cxl", "--force", "--no-cache", "--json", "--timeout", str(INFER_SECONDS)]
        command: Command = [bench.binary, "infer", clone / "ex" / example, *flags]
        run = bench.run(command, INFER_SECONDS + GRACE_SECONDS, codes=(0, UNDECIDED))
        require(run.finished, f"cxlprove ran past its time limit on {example}")
        job, beside = f"`infer`, `{example}`", f"{INFER_SECONDS} s"
        if run.code == UNDECIDED:
            row.record(f"`{example}`: unknown", run)
            row.miss(job, beside, "not proved", target=1)
        else:
            row.record(f"`{example}`: proved, {run.json()['added']} new conjuncts", run)
            row.cost(job, beside, run.seconds / INFER_SECONDS, target=1)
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
