"""`explore` beside Rumur, on one Murphi model at several sizes."""

import platform
import re
from functools import partial

from ..measure import ROOT, Bench, Run, require
from ..results import Row

CLIENTS = [2, 3, 4, 5]
# The compiler's level, and then Rumur's options.
VARIANTS = [["-O3"], ["-O1"], ["-O0"], ["-O3", "--pack-state", "off"], ["-O3", "--threads", "1"]]
# Past this many states the compile no longer matters and a run is long, so only the first variant runs.
MOST_STATES_TO_RACE = 2_000_000


def directory_model(bench: Bench, clients: int) -> str:
    text = (ROOT / "tests/data/bench/directory.m").read_text(encoding="utf-8")
    return bench.write("directory.m", re.sub(r"CLIENTS: \d+", f"CLIENTS: {clients}", text))


def rumur(bench: Bench, model: str, variant: list[str], limit: float) -> Run:
    level, *options = variant
    for feature in ["deadlock-detection", "symmetry-reduction", "scalarset-schedules", "counterexample-trace"]:
        options += [f"--{feature}", "off"]
    target = ["-march=native", "-mcx16"] if platform.machine() == "x86_64" else []
    run = bench.run(["rumur", *options, "--output", "verifier.c", model], limit)
    compile_it = ["cc", "-std=c11", level, *target, "-o", "verifier", "verifier.c", "-lpthread", "-latomic"]
    for command in [compile_it, ["./verifier"]]:
        if run.finished:
            require(run.code == 0, "Rumur's verifier could not be built")
            run = run.then(bench.run(command, max(0.01, limit - run.seconds)))
    return run


def sizes(bench: Bench) -> Row:
    row = Row(
        "Both read tests/data/bench/directory.m with more and more clients, use every core and no symmetry, and must\n"
        "count the same states. Rumur's figures cover generating, compiling and running its verifier."
    )
    for clients in CLIENTS[: 1 if bench.quick else None]:
        model = directory_model(bench, clients)
        ours = bench.repeat(partial(bench.ours, "explore", model))
        states = ours.json()["states"]
        row.record(f"`cxlprove explore`, {states:,} states", ours)
        variants = {
            f"Rumur `{' '.join(variant)}`": partial(rumur, bench, model, variant)
            for variant in (VARIANTS if states <= MOST_STATES_TO_RACE else VARIANTS[:1])
        }
        peer = row.record(*bench.race(variants, each=30 if states <= MOST_STATES_TO_RACE else 110, total=35))
        job = f"`explore`, {states:,} states"
        row.speed_up(job, "Rumur, with its C compile", ours, peer, target=1)
        if ours.megabytes and peer.megabytes:
            counted = re.findall(r"(\d+) states, \d+ rules fired", peer.output)
            require(peer.code == 0 and counted == [str(states)], "Rumur and cxlprove differ")
            row.cost(f"{job}: memory", "Rumur", ours.megabytes / peer.megabytes, target=1)
    return row
