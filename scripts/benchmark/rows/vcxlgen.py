"""`explore` on the models that vCXLGen published: two beside Rumur, and all of them within limits."""

import platform
import re
from functools import partial
from pathlib import Path

from ..measure import Bench, Command, Run, Skipped, require
from ..public import folder_named_by, verifier, verifier_path
from ..results import Row

SMALLEST = "MESIxCXLxRCC/2Cl_2CC"
BESIDE_RUMUR = ["RCC_CompModel", "MESI_CompModel"]
TARGET = 20
MOST_RUMUR_SECONDS = 600
QUICK_SECONDS = 3

LIMITS = ["--jobs", "2", "--memory-limit", "20G"]
LARGE_SECONDS = 15 * 60
LARGER_SECONDS = 2 * 60
# The time that a run gets to report after its own limit.
GRACE_SECONDS = 60
UNDECIDED = 3
MOST_BYTES_PER_STATE = 32
# With fewer states, the memory that does not grow with them is too large a share.
LEAST_STATES_WITH_A_TARGET = 5_000_000


def models() -> dict[str, Path]:
    """Each model by the name of its folder, such as `MESIxCXLxRCC/2Cl_2CC/FullMurphi`."""
    clone = folder_named_by("CXLPROVE_VCXLGEN_DIR", "a clone of vCXLGen", f"liveness_models/{SMALLEST}")
    folder = clone / "liveness_models"
    return {model.parent.relative_to(folder).as_posix(): model for model in sorted(folder.glob("*/*/*/*.m"))}


def rumur_commands(model: str) -> list[Command]:
    target = ["-march=native", "-mcx16"] if platform.machine() == "x86_64" else []
    return [
        ["rumur", "--symmetry-reduction", "exhaustive", "--threads", "1", "--output", "verifier.c", model],
        ["cc", "-std=c11", "-O3", *target, "-o", "verifier", "verifier.c", "-lpthread", "-latomic"],
    ]


def beside_rumur(bench: Bench) -> Row:
    row = Row(
        f"`explore --symmetry --deadlock --jobs 1` on two of vCXLGen's models under `{SMALLEST}`, from reading\n"
        "the file to the verdict. Rumur's figures are for its verifier alone, with exhaustive symmetry, one thread and the\n"
        "models' liveness goals, compiled with `-O3`. Both must count the same states and transitions."
    )
    for name in BESIDE_RUMUR[: 1 if bench.quick else None]:
        model = models()[f"{SMALLEST}/{name}"]
        if bench.quick and not verifier_path(model).exists():
            raise Skipped("Rumur's verifier is not in the cache, and takes too long to build for --quick")
        compiled = verifier(bench, model, rumur_commands)
        limit = QUICK_SECONDS if bench.quick else MOST_RUMUR_SECONDS * bench.patience
        ours, peer = bench.alternate(
            partial(bench.ours, "explore", model, "--symmetry", "--deadlock", "--jobs", "1"),
            partial(bench.run, [compiled], limit),
            rounds=3,
        )
        answer = ours.json()
        require(answer["verdict"] == "proved", f"{name} is not proved")
        if peer.finished:
            counted = re.findall(r"(\d+) states, (\d+) rules fired", peer.output)
            agrees = counted == [(str(answer["states"]), str(answer["transitions"]))]
            require(peer.code == 0 and agrees, f"Rumur and cxlprove differ on {name}")
        row.record(f"`cxlprove explore`, `{name}`, {answer['states']:,} states", ours)
        row.record(f"Rumur, `{name}`", peer)
        row.speed_up(f"`explore`, `{name}`", "Rumur's verifier alone", ours, peer, target=TARGET)
    return row


def within(bench: Bench, seconds: int, model: Path, *flags: str) -> Run:
    """One search, which may stop at a limit."""
    limit = QUICK_SECONDS if bench.quick else seconds
    command: Command = [bench.binary, "explore", model, *flags, *LIMITS, "--timeout", str(limit), "--json"]
    run = bench.run(command, limit + GRACE_SECONDS, codes=(0, 1, UNDECIDED))
    require(run.finished, f"cxlprove ran past its time limit on {model.name}")
    require("states" in run.json(), f"cxlprove stopped before it searched {model.name}")
    return run


def outcome(run: Run) -> str:
    answer = run.json()
    verdict = f"unknown ({answer['reason']})" if run.code == UNDECIDED else answer["verdict"]
    return f"{verdict}, {answer['states']:,} states"


def large(bench: Bench) -> Row:
    row = Row(
        f"`explore --symmetry --deadlock {' '.join(LIMITS)}` on each of vCXLGen's models under\n"
        f"`{SMALLEST}`, once, for at most {LARGE_SECONDS // 60} minutes. Their authors test all of them for deadlock."
    )
    chosen = [(Path(name).name, model) for name, model in models().items() if name.startswith(SMALLEST)]
    for name, model in chosen[: 1 if bench.quick else None]:
        run = within(bench, LARGE_SECONDS, model, "--symmetry", "--deadlock")
        row.record(f"`{name}`: {outcome(run)}", run)
        job, beside = f"`explore`, `{name}`", f"{LARGE_SECONDS // 60} minutes"
        if run.code == UNDECIDED:
            row.miss(job, beside, "not decided", target=1)
        else:
            row.cost(job, beside, run.seconds / LARGE_SECONDS, target=1)
    return row


def larger(bench: Bench) -> Row:
    row = Row(
        f"`explore --symmetry {' '.join(LIMITS)}` on each of vCXLGen's other models, once, for at most\n"
        f"{LARGER_SECONDS // 60} minutes. The bytes for each state are the whole process's peak resident memory, divided by the states\n"
        f"found. They have a target where a run passes {LEAST_STATES_WITH_A_TARGET:,} states."
    )
    chosen = [(name, model) for name, model in models().items() if not name.startswith(SMALLEST)]
    for name, model in chosen[: 1 if bench.quick else None]:
        run = within(bench, LARGER_SECONDS, model, "--symmetry")
        states = run.json()["states"]
        bytes_per_state = (run.megabytes or 0) * 2**20 / max(states, 1)
        row.record(f"`{name}`: {outcome(run)}, {bytes_per_state:,.1f} bytes each", run)
        if states > LEAST_STATES_WITH_A_TARGET:
            beside = f"{MOST_BYTES_PER_STATE} bytes for each state"
            row.cost(f"`explore`, `{name}`: memory", beside, bytes_per_state / MOST_BYTES_PER_STATE, target=1)
    return row
