"""Proofs for any size of a protocol that counts acknowledgements."""

from ..measure import Bench, Command, require
from ..results import Row
from .vcxlgen import GRACE_SECONDS, UNDECIDED

INFER_SECONDS = 120


def mesi(bench: Bench) -> Row:
    limit = 5 if bench.quick else INFER_SECONDS
    row = Row(f"The built-in MESI with `--set Cache=any`, once each. `infer` has {limit} s, final check included.")
    for state in ["cold", "again, from the cache"]:
        run = bench.ours("matrix", "builtin:mesi", "--set", "Cache=any", "--cache-dir", "cache")
        require(run.json()["verdict"] == "proved", "MESI is not proved for any size")
        row.record(f"`matrix builtin:mesi`, {state}", run)
    flags = ["--set", "Cache=any", "-o", "found.cxl", "--no-cache", "--json", "--timeout", str(limit)]
    command: Command = [bench.binary, "infer", "builtin:mesi-rules", *flags]
    run = bench.run(command, limit + GRACE_SECONDS, codes=(0, UNDECIDED))
    require(run.finished, "cxlprove ran past its time limit")
    job, beside = "`infer builtin:mesi-rules`, any size", f"{INFER_SECONDS} s"
    if run.code == UNDECIDED:
        row.record("`infer builtin:mesi-rules`: unknown", run)
        row.miss(job, beside, "not proved", target=1)
    else:
        row.record(f"`infer builtin:mesi-rules`: proved, {run.json()['added']} new conjuncts", run)
        row.cost(job, beside, run.seconds / INFER_SECONDS, target=1)
    return row
