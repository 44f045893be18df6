"""Models for the benchmark, made by editing .cxl text whose declarations start at the margin."""

import os
import re
from pathlib import Path

from .measure import ROOT, Bench, Run, Skipped

CONJUNCT = ("invariant ", "property ")


def declarations(text: str) -> list[str]:
    """Without comments."""
    return [part.strip() for part in re.split(r"^(?=[a-z])", re.sub(r"//.*", "", text), flags=re.M) if part.strip()]


def without(text: str, keywords: tuple[str, ...]) -> str:
    return "\n".join(part for part in declarations(text) if not part.startswith(keywords))


def import_theories(bench: Bench, name: str) -> Run:
    folder = os.environ.get("CXLPROVE_ISABELLE_DIR")
    if not folder:
        raise Skipped("CXLPROVE_ISABELLE_DIR does not name the paper's Isabelle theories")
    return bench.ours("import", "isabelle", Path(folder).resolve(), "-o", name)


def with_one_more_conjunct(text: str) -> str:
    """The new conjunct, that one of the first two holds, differs from every old one."""
    bodies = [part.split("=", 1)[1] for part in declarations(text) if part.startswith(CONJUNCT)]
    return f"{text}\ninvariant added = ({bodies[0]}) || ({bodies[1]})\n"


def multiplied_paper(conjunct_copies: int, rule_copies: int) -> str:
    """The paper's model with copies of each invariant and each rule.

    Each copy applies for one value of a variable that nothing changes, so no copy repeats or implies another.
    """
    text = "".join((ROOT / name).read_text(encoding="utf-8") for name in ["rules/paper.cxl", "invariants/paper.cxl"])
    parts = [f"language 1\nvar mode: 0..{conjunct_copies - 1}\nvar lane: 0..{rule_copies - 1}"]
    parts.append(f"init {{ mode = any 0..{conjunct_copies - 1}; lane = any 0..{rule_copies - 1} }}")
    for part in declarations(without(text, ("use ", "language "))):
        if found := re.fullmatch(r"invariant (\w+)\s*=(.*)", part, flags=re.S):
            parts += [f"invariant {found[1]}_{n} = mode != {n} || ({found[2]})" for n in range(conjunct_copies)]
        elif found := re.fullmatch(r"rule (\w+)(.*?\bwhen\b)(.*)", part, flags=re.S):
            parts += [f"rule {found[1]}_{n}{found[2]} lane == {n} &&{found[3]}" for n in range(rule_copies)]
        else:
            parts.append(part)
    return "\n".join(parts)
