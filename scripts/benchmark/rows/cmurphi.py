"""`explore` beside CMurphi's compiled verifier, on CMurphi's own examples."""

import re
from functools import partial
from pathlib import Path

from ..measure import Bench, Command, Run, require
from ..public import folder_named_by, verifier
from ..results import Row

EXAMPLES = [
    "sym/list6.m",
    "sym/adash.m",
    "sym/adashbug.m",
    "sym/cache3.m",
    "others/cache3.m",
    "sci/sci.m",
    "multiset+sym/cache3multi.m",
    "multiset+sym/newcache3.m",
    "multiset+sym/newlist6.m",
]
# Exhaustive symmetry, no test for deadlock, and megabytes for the table of states.
OPTIONS = ["-sym1", "-ndl", "-m256"]
TARGET = 5
LEAST_SECONDS_WITH_A_TARGET = 1
MOST_SECONDS = 120


def commands(clone: Path, model: str) -> list[Command]:
    source = Path(model).with_suffix(".cpp")
    return [[clone / "src/mu", model], ["g++", "-O3", f"-I{clone / 'include'}", "-o", "verifier", source, "-lm"]]


def outcome(example: str, ours: Run, peer: Run) -> str:
    """What both tools found. A search stops at a violation, so its count then depends on the order."""
    answer = ours.json()
    counted = re.findall(r"(\d+) states, \d+ rules fired", peer.output)
    require(len(counted) == 1, f"CMurphi did not finish {example}")
    is_proved = "No error found" in peer.output
    require(answer["verdict"] == ("proved" if is_proved else "violated"), f"the verdicts on {example} differ")
    if not is_proved:
        return "violated"
    require(answer["states"] == int(counted[0]), f"the counts of {example} differ")
    return f"{answer['states']:,} states"


def examples(bench: Bench) -> Row:
    clone = folder_named_by("CXLPROVE_CMURPHI_DIR", "a clone of CMurphi in which src/mu is built", "src/mu")
    row = Row(
        "`explore --symmetry --jobs 1` on CMurphi's examples, from reading the file to the verdict. CMurphi's figures are\n"
        f"for its verifier alone, compiled with `g++ -O3` and run with `{' '.join(OPTIONS)}`. Verdicts and state counts must\n"
        "agree. There is a target where CMurphi takes a second or more."
    )
    for example in EXAMPLES[: 1 if bench.quick else None]:
        model = clone / "ex" / example
        compiled = verifier(bench, model, partial(commands, clone))
        ours, peer = bench.alternate(
            partial(bench.ours, "explore", model, "--symmetry", "--jobs", "1"),
            partial(bench.run, [compiled, *OPTIONS], MOST_SECONDS * bench.patience),
            rounds=3,
        )
        row.record(f"`cxlprove explore`, `{example}`, {outcome(example, ours, peer)}", ours)
        row.record(f"CMurphi, `{example}`", peer)
        if peer.seconds >= LEAST_SECONDS_WITH_A_TARGET:
            row.speed_up(f"`explore`, `{example}`", "CMurphi's verifier alone", ours, peer, target=TARGET)
    return row
