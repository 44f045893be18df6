"""The matrix as queries for the `z3` command, from the definitions in `export --to smtlib`.

The certificate is over integers and holds all state. Here each scalar is the narrowest bit-vector, and state that no
conjunct, guard or safety check reads is left out.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from .measure import Failed

Term = Any
"""A symbol, or a list of terms."""


def parse(text: str) -> list[Term]:
    """The commands other than obligations. Each step starts with its comment, as a string."""
    text = re.sub(r"^(\(push 1\) |;(?! ----)).*\n", "", text, flags=re.M)
    stack: list[list[Term]] = [[]]
    for token in re.findall(r"\|[^|]*\||;.*|[()]|[^\s()]+", text):
        if token == "(":
            stack.append([])
        else:
            done = stack.pop() if token == ")" else token
            stack[-1].append(done)
    return stack[0]


def width(values: range) -> int:
    return max(1, (len(values) - 1).bit_length())


@dataclass
class Step:
    name: str
    definitions: dict[str, Term] = field(default_factory=dict)


class Queries:
    def __init__(self, conjuncts: str, rules: str) -> None:
        """Takes the certificate of a model without its rules, and that of the same model without its conjuncts."""
        self.domains: dict[str, range] = {}
        self.constants: dict[str, int] = {}
        self.steps: list[Step] = []
        self.used: set[str] = set()
        self.conjuncts: list[tuple[list[str], str]] = []
        for command in parse(rules):
            self.read(command)
        for command in parse(conjuncts):
            if command[0] == "define-fun" and command[1].startswith("|conjunct "):
                self.conjuncts.append(([name for name, _ in command[2]], self.condition(command[4], {})))
        self.watched = sorted(self.used)

    def read(self, command: Term) -> None:
        match command:
            case str():
                self.steps.append(Step(command.strip("; -")))
            case ["assert", ["and", ["<=", low, str(name)], ["<=", _, high]]]:
                self.domains[name] = range(self.number(low), self.number(high) + 1)
            case ["define-fun", name, [], _, body] if self.steps:
                self.steps[-1].definitions[name] = body
            case ["define-fun", name, [], "Int", body]:
                self.constants[name] = self.number(body)

    def number(self, term: Term) -> int:
        if isinstance(term, list):
            return -int(term[1])
        return self.constants[term] if term in self.constants else int(term)

    def values(self, term: Term, names: dict[str, Term]) -> range:
        match term:
            case str() if term in names:
                return self.values(names[term], names)
            case str() if term in self.domains:
                return self.domains[term]
            case ["ite", _, *branches] | ["=" | "<=", *branches]:
                ranges = [self.values(branch, names) for branch in branches]
                return range(min(values.start for values in ranges), max(values.stop for values in ranges))
            case str(digits) | ["-", str(digits)] if digits.isdigit() or digits in self.constants:
                return range(self.number(term), self.number(term) + 1)
        raise Failed(f"no bit-vector form for {term}")

    def word(self, term: Term, within: range, names: dict[str, Term]) -> str:
        """The term's distance from the start of `within`."""
        match term:
            case str() if term in names:
                return self.word(names[term], within, names)
            case ["ite", condition, *branches]:
                words = " ".join(self.word(branch, within, names) for branch in branches)
                return f"(ite {self.condition(condition, names)} {words})"
        own, bits = self.values(term, names), width(within)
        offset = f"(_ bv{(own.start - within.start) % 2**bits} {bits})"
        if isinstance(term, list) or term not in self.domains:
            return offset
        self.used.add(term)
        if bits != width(own):
            resize = f"zero_extend {bits - width(own)}" if bits > width(own) else f"extract {bits - 1} 0"
            term = f"((_ {resize}) {term})"
        return str(term) if own.start == within.start else f"(bvadd {term} {offset})"

    def condition(self, term: Term, names: dict[str, Term]) -> str:
        match term:
            case str():
                return self.condition(names[term], names) if term in names else term
            case ["let", [[name, value]], body]:
                return self.condition(body, names | {name: value})
            case ["=" | "<=" as relation, *sides]:
                words = " ".join(self.word(side, self.values(term, names), names) for side in sides)
                return f"({'=' if relation == '=' else 'bvule'} {words})"
        return f"({term[0]} {' '.join(self.condition(operand, names) for operand in term[1:])})"

    def rules(self) -> list[Step]:
        return [step for step in self.steps if step.name.startswith("rule ")]

    def breaks(self, rule: Step, rows: Sequence[int] | None = None) -> str:
        """That the rule breaks one of `rows`. By default that it faults, or breaks a conjunct that it can affect."""
        names, nexts = rule.definitions, {slot: slot.replace("|now ", "|next ") for slot in self.watched}
        changed = {slot: self.word(new, self.domains[slot], names) for slot, new in nexts.items() if new in names}
        affected = [row for row, (reads, _) in enumerate(self.conjuncts) if not changed.keys().isdisjoint(reads)]
        broken = f"(not (and true {' '.join(self.conjuncts[row][1] for row in rows or affected)}))"
        if changed:
            broken = f"(let ({' '.join(f'({slot} {value})' for slot, value in changed.items())}) {broken})"
        enabled, faults = self.condition("enabled", names), self.condition("faults", names)
        return f"(and {enabled} (not {faults}) {broken})" if rows else f"(or {faults} (and {enabled} {broken}))"

    def sort(self, name: str) -> str:
        return f"(_ BitVec {width(self.domains[name])})"

    def breaks_invariant(self, rule: Step) -> str:
        """The same as `breaks`, in far less text, through the function `invariant`."""
        names, nexts = rule.definitions, {slot: slot.replace("|now ", "|next ") for slot in self.watched}
        after = (self.word(new if new in names else slot, self.domains[slot], names) for slot, new in nexts.items())
        enabled, faults = self.condition("enabled", names), self.condition("faults", names)
        return f"(or {faults} (and {enabled} (not (invariant {' '.join(after)}))))"

    def script(self, queries: Sequence[str], logic: str) -> str:
        """Asserts the invariant once, and asks each query between a push and a pop."""
        commands = [f"(set-logic {logic})"]
        for name in sorted(self.used):
            values = self.domains[name]
            highest = f"(_ bv{len(values) - 1} {width(values)})"
            commands.append(f"(declare-const {name} {self.sort(name)}) (assert (bvule {name} {highest}))")
        parameters = " ".join(f"({slot} {self.sort(slot)})" for slot in self.watched)
        commands.append(f"(define-fun invariant ({parameters}) Bool (and {' '.join(c for _, c in self.conjuncts)}))")
        commands.append(f"(assert (invariant {' '.join(self.watched)}))")
        commands += [f"(push 1) (assert {query}) (check-sat) (pop 1)" for query in queries]
        return "\n".join(commands) + "\n"
