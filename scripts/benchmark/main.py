"""Times cxlprove beside its peers, and writes results/benchmark.md and results/benchmark.json."""

import argparse
import datetime
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from . import results
from .measure import GNU_TIME, ROOT, Bench, Failed, Skipped
from .rows import certify, circuits, cmurphi, counting, explore, matrix, protocols, scaling, vcxlgen

ROWS: dict[str, tuple[Callable[[Bench], results.Row], list[str]]] = {
    "matrix": (matrix.cold, ["z3"]),
    "recheck": (matrix.recheck, []),
    "cells": (matrix.cells, ["z3"]),
    "certify": (certify.built_ins, ["cvc5"]),
    "bmc": (circuits.bmc, ["berkeley-abc", "z3"]),
    "infer": (circuits.infer, ["berkeley-abc"]),
    "protocols": (protocols.inference, ["berkeley-abc", "prlimit"]),
    "slots": (protocols.slots, ["berkeley-abc", "prlimit"]),
    "dispatch": (protocols.dispatch, []),
    "counting": (counting.mesi, []),
    "explore": (explore.sizes, ["rumur", "cc"]),
    "vcxlgen": (vcxlgen.beside_rumur, ["rumur", "cc"]),
    "cmurphi": (cmurphi.examples, ["g++"]),
    "large": (vcxlgen.large, []),
    "larger": (vcxlgen.larger, []),
    "jobs": (scaling.jobs, []),
    "growth": (scaling.growth, []),
    "devices": (protocols.devices, []),
}
"""Each row, with the tools that it needs."""

EPILOGUE = """\
CXLPROVE names the binary (default target/release/cxlprove). The rows matrix, recheck and cells need the paper's
Isabelle theories in CXLPROVE_ISABELLE_DIR. The rows dispatch, vcxlgen, large and larger need a clone of vCXLGen in
CXLPROVE_VCXLGEN_DIR, and protocols and cmurphi a clone of CMurphi, with src/mu built, in CXLPROVE_CMURPHI_DIR. The rows
vcxlgen and cmurphi keep the peers' verifiers in CXLPROVE_PEER_CACHE, a folder outside the repository. The row slots needs
mesi-slots.cxl in CXLPROVE_SLOTS_DIR. It and protocols also run rIC3, if that is on PATH.
Use a quiet machine. Example: scripts/bench bmc infer"""


def setting(binary: Path) -> str:
    def version(*command: str) -> str:
        if not shutil.which(command[0]):
            return ""
        return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip().split("\n")[-1]

    names = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    machine = f"{len(os.sched_getaffinity(0))} cores of {names[0] if names else platform.machine()}, {memory:.0f} GiB"
    tools = [(str(binary), "--version"), ("z3", "--version"), ("berkeley-abc", "-q", "version")]
    tools += [("rumur", "--version"), ("rIC3", "--version")]
    versions = "; ".join(filter(None, (version(*tool) for tool in tools)))
    return f"Measured on {datetime.date.today()} on {machine}, with {versions}."


def measure(name: str, binary: Path, quick: bool, patience: float) -> results.Row:
    row, tools = ROWS[name]
    for tool in [GNU_TIME, *tools]:
        if not shutil.which(tool):
            raise Skipped(f"`{tool}` is not installed")
    with tempfile.TemporaryDirectory() as folder:
        measured = row(Bench(binary, Path(folder), quick, patience))
    measured.setting = setting(binary)
    return measured


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, epilog=EPILOGUE)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)} (default: all)")
    parser.add_argument("--quick", action="store_true", help="try the script: small sizes, nothing saved")
    parser.add_argument("--patience", type=float, default=1, metavar="N", help="give the peers N times as long")
    arguments = parser.parse_args()
    binary = Path(os.environ.get("CXLPROVE", ROOT / "target/release/cxlprove")).resolve()
    if unknown := [name for name in arguments.rows if name not in ROWS]:
        parser.error(f"there is no row {unknown[0]}")
    if not binary.is_file():
        parser.error(f"{binary} does not exist: run `cargo build --release`")
    stored = ROOT / "results/benchmark.json"
    rows, status = {} if arguments.quick else results.load(stored), 0
    for name in arguments.rows or ROWS:
        print(f"measuring {name}", file=sys.stderr)
        try:
            rows[name] = measure(name, binary, arguments.quick, arguments.patience)
        except Skipped as reason:
            print(f"skipped {name}: {reason}", file=sys.stderr)
            rows.setdefault(name, str(reason))
        except Failed as problem:
            print(f"error in {name}: {problem}", file=sys.stderr)
            rows[name], status = "its last run failed", 1
        rows = {name: rows[name] for name in ROWS if name in rows}
        if not arguments.quick:
            stored.parent.mkdir(exist_ok=True)
            stored.write_text(results.to_json(rows))
            stored.with_suffix(".md").write_text(results.markdown(rows))
    print(results.markdown(rows))
    return status
