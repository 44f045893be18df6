"""`bmc` and `infer`, beside tools that take the model as a circuit."""

import shutil
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from .. import unrolling
from ..measure import Bench, Command, Run, require
from ..results import Row

ENCODINGS = ["one-hot", "binary"]
RELAXATIONS = {8: "perfect_tracking@HostSharedRdOwnSelf", 15: "perfect_tracking@HostShared_CleanEvictNoData_Last"}
"""By the length of the shortest violation."""
PEER_GIGABYTES = 8
RIC3_SAFE = 20
"""Its exit code."""
SIGNALLED = 128
"""Higher exit codes stand for signals, which is how both peers end when memory runs out."""

Variants = dict[str, Callable[[float], Run]]
"""Ways to run a peer, each for at most so many seconds."""


def circuit(bench: Bench, model: Sequence[str], encoding: str, extension: str) -> str:
    name = f"{encoding}.{extension}"
    bench.ours("export", *model, "--to", "aiger", "--encoding", encoding, "-o", name)
    return name


def abc(bench: Bench, model: Sequence[str], scripts: Sequence[str]) -> Variants:
    files = {encoding: circuit(bench, model, encoding, "aig") for encoding in ENCODINGS}
    return {
        f"ABC `{script}`, {encoding}": partial(bench.run, ["berkeley-abc", "-c", f"read {file}; {script}"])
        for script in scripts
        for encoding, file in files.items()
    }


def prove(bench: Bench, command: Command, is_proof: Callable[[Run], bool], limit: float) -> Run:
    """A peer's run under the memory cap, which must end in a proof if it ends. One that aborts counts as stopped."""
    capped = ["prlimit", f"--as={PEER_GIGABYTES << 30}", *command]
    run = bench.run(capped, limit, codes=range(256))
    if run.code > SIGNALLED:
        return Run(limit, None, "")
    require(not run.finished or is_proof(run), f"{command[0]} ended with {run.code} and no proof")
    return run


def provers(bench: Bench, model: Path) -> dict[str, Variants]:
    """ABC, and rIC3 if it is installed, on the model's circuit in each encoding."""
    files = {encoding: circuit(bench, [str(model)], encoding, "aig") for encoding in ENCODINGS}

    def by_abc(file: str, limit: float) -> Run:
        command = ["berkeley-abc", "-c", f"read {file}; pdr"]
        return prove(bench, command, lambda run: "Property proved" in run.output, limit)

    def by_ric3(file: str, limit: float) -> Run:
        return prove(bench, ["rIC3", "-e", "ic3", file], lambda run: run.code == RIC3_SAFE, limit)

    peers = {"ABC `pdr`": by_abc} | ({"rIC3": by_ric3} if shutil.which("rIC3") else {})
    return {
        peer: {f"{peer}, {encoding}": partial(once, file) for encoding, file in files.items()}
        for peer, once in peers.items()
    }


def bmc_peers(bench: Bench, depth: int, scripts: Sequence[str]) -> list[tuple[str, Run]]:
    """The best of ABC and the best of Z3, on the violation that has `depth` steps."""
    model = ["builtin:paper-rules", "--relax", RELAXATIONS[depth]]
    name, by_abc = bench.race(abc(bench, model, scripts), each=18, total=115)
    require(not by_abc.finished or f"asserted in frame {depth}." in by_abc.output, "ABC and cxlprove differ")
    variants: Variants = {}
    for encoding in ENCODINGS:
        text = unrolling.script(bench.read(circuit(bench, model, encoding, "aag")), depth, "QF_FD")
        script = bench.write(f"{encoding}.smt2", text)
        variants[f"plain unrolling in `z3`, QF_FD, {encoding}"] = partial(bench.run, ["z3", script])
    z3_name, by_z3 = bench.race(variants, each=18, total=40)
    require(not by_z3.finished or by_z3.output.split() == ["unsat"] * depth + ["sat"], "z3 and cxlprove differ")
    return [(name, by_abc), (z3_name, by_z3)]


def bmc_ours(bench: Bench, model: str, depth: int) -> tuple[str, Run]:
    run = bench.repeat(partial(bench.ours, "bmc", model, "--relax", RELAXATIONS[depth], "--depth", str(depth)))
    require(run.code == 1 and len(run.json()["trace"]["steps"]) == depth, f"no violation of {depth} steps was found")
    return f"`cxlprove bmc {model}`", run


def bmc(bench: Bench) -> Row:
    row = Row(
        "The peers take the sliced circuit of `export --to aiger`, and Z3 gets its frames one at a time in one\n"
        "incremental script. Each must find the violation at our depth. The violation of 8 steps is there to compare\n"
        "the answers where the peers finish. `--patience` lets them run longer. The ratio is for our slower run."
    )
    for name, run in [bmc_ours(bench, "builtin:paper-rules", 8), *bmc_peers(bench, 8, ["dc2; bmc3"])]:
        row.record(f"8 steps: {name}", run)
    ours = [bmc_ours(bench, model, 15) for model in ["builtin:paper-rules", "builtin:paper"]]
    peers = [] if bench.quick else bmc_peers(bench, 15, ["dc2; bmc3 -g", "dc2; bmc3 -s", "dc2; bmc3", "bmc3"])
    runs = [row.record(f"15 steps: {name}", run) for name, run in ours + peers]
    if peers:
        slower = max(runs[:2], key=lambda run: run.seconds)
        better = min(runs[2:], key=lambda run: (run.seconds, not run.finished))
        row.speed_up("`bmc` to the 15-step violation", "the better of ABC `bmc3` and Z3", slower, better, target=20)
    return row


def infer(bench: Bench) -> Row:
    row = Row("ABC takes the sliced circuit of `export --to aiger`. Both must prove SWMR.")
    model = ["builtin:paper-rules"]
    ours = bench.repeat(lambda: bench.ours("infer", *model, "-o", "found.cxl", "--no-cache"))
    require(row.record("`cxlprove infer`", ours).json()["verdict"] == "proved", "cxlprove found no proof")
    scripts = ["dc2; pdr", "dc2; pdr -nc", "dc2; pdr -t", "pdr"]
    peer = row.record(*bench.race(abc(bench, model, scripts), each=65, total=135))
    require(not peer.finished or "Property proved" in peer.output, "ABC and cxlprove differ")
    row.speed_up("`infer builtin:paper-rules`", "ABC `pdr`", ours, peer, target=30)
    return row
