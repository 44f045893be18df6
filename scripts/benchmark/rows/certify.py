"""The second opinion, beside the default encoding."""

from functools import partial

from ..measure import Bench, require
from ..results import Row

MOST_SECONDS = 60


def built_ins(bench: Bench) -> Row:
    row = Row("`--certify` runs the default encoding, then Z3 with datatypes, and then cvc5. No run uses the cache.")
    for model in ["builtin:german"] if bench.quick else ["builtin:paper", "builtin:full"]:
        matrix = partial(bench.ours, "matrix", model, "--no-cache")
        row.record(f"`matrix {model}`", bench.repeat(matrix))
        row.record(f"`matrix {model} --encoding datatypes`", matrix("--encoding", "datatypes"))
        certified = row.record(f"`matrix {model} --certify`", matrix("--certify"))
        require(certified.json()["certification"] == {"agreeing": ["z3", "cvc5"], "reason": None}, "not certified")
        row.cost(f"`matrix {model} --certify`", "a minute", certified.seconds / MOST_SECONDS, target=1)
    return row
