//! Random Murphi models, whose verdicts and counts must be Rumur's.

use std::collections::BTreeSet;

use crate::common::random::{Random, is_seeded_as_usual, seeds};
use crate::common::{Run, Workspace};

#[derive(Debug, PartialEq)]
enum Outcome {
    Violated,
    /// Nothing is violated, unless it is that these covers are never hit.
    Searched {
        states: u64,
        transitions: u64,
        missed: BTreeSet<String>,
    },
}

/// What a model states besides its invariant and its assumptions. Covers and liveness are kept apart, because Rumur
/// reports only the first of them that fails.
#[derive(Clone, Copy, PartialEq)]
enum Extra {
    Nothing,
    Covers,
    /// With this kind of deadlock.
    Liveness(&'static str),
}

/// What an expression or a statement may name, besides the global variables.
#[derive(Clone, Default)]
struct Scope {
    /// Values to read.
    numbers: Vec<&'static str>,
    /// Places of type `Num`.
    targets: Vec<&'static str>,
    ids: Vec<&'static str>,
    may_call_functions: bool,
    may_call_procedures: bool,
    /// Whether an expression may change `m`, `at` and `q`.
    may_have_effects: bool,
}

impl Scope {
    fn reading(&self, numbers: &[&'static str]) -> Scope {
        Scope { numbers: [&self.numbers, numbers].concat(), ..self.clone() }
    }

    fn writing(&self, target: &'static str) -> Scope {
        Scope { targets: [&self.targets[..], &[target]].concat(), ..self.reading(&[target]) }
    }

    fn indexing(&self, id: &'static str) -> Scope {
        Scope { ids: [&self.ids[..], &[id]].concat(), ..self.reading(&[id]) }
    }
}

/// `spare` is the only variable that may be undefined, and `steps` keeps the state space small.
struct Generator {
    random: Random,
    /// Whether to leave out some of the tests that keep a model from failing a safety check.
    is_careless: bool,
    has_assumptions: bool,
    extra: Extra,
    covers: usize,
}

impl Generator {
    fn new(seed: u64) -> Generator {
        let mut random = Random(seed);
        let extras =
            [Extra::Nothing, Extra::Covers, Extra::Covers, Extra::Liveness("stuck"), Extra::Liveness("stuttering")];
        let (extra, has_assumptions) = (extras[seed as usize % extras.len()], random.below(3) > 0);
        Generator { random, is_careless: seed.is_multiple_of(4), has_assumptions, extra, covers: 0 }
    }

    fn cover(&mut self, scope: &Scope) -> String {
        self.covers += 1;
        format!("cover \"c{}\" {}", { self.covers }, self.fact(scope, 0))
    }

    /// The declarations after the invariant.
    fn conditions(&mut self, scope: &Scope) -> String {
        let (mut text, for_each) = (String::new(), scope.indexing("id"));
        if self.has_assumptions && self.random.below(3) > 0 {
            text += &format!("ruleset id: Id do assume steps = 0 | ({}) end;\n", self.fact(&for_each, 0));
            text += self.random.pick(&["", "assume steps > 0 | p;\n", "assume steps < 3;\n"]);
        }
        match self.extra {
            Extra::Nothing => text,
            Extra::Covers => format!("{text}ruleset id: Id do {} end;\n", self.cover(&for_each)),
            Extra::Liveness(_) => {
                let restart = self.random.pick(&["steps > 0", "steps > 0", "steps = 4", "steps > 0 & q = p"]);
                let goal = self.random.pick(&["steps = 0", "steps = 0", "steps > 1", "row[id] < 0", "p", "n = m"]);
                let idle = self.random.pick(&["", "rule begin p := p end;\n"]);
                format!("{text}{idle}rule {restart} ==> start(p) end;\nruleset id: Id do liveness {goal} end;\n")
            }
        }
    }

    fn slips(&mut self) -> bool {
        self.is_careless && self.random.below(12) == 0
    }

    fn one_of(&mut self, always: &[&'static str], in_scope: &[&'static str]) -> &'static str {
        self.random.pick(&[always, in_scope, in_scope].concat())
    }

    fn target(&mut self, scope: &Scope) -> String {
        let moving = if scope.may_have_effects { "advance()" } else { "at" };
        let id = if self.slips() { "n" } else { self.one_of(&["1", "at", "SIZE", moving], &scope.ids) };
        self.one_of(&["n", "m", "row[@]", "pair.left", "pair.right", "other.left"], &scope.targets).replace('@', id)
    }

    fn factor(&mut self, scope: &Scope, depth: usize) -> String {
        match self.random.below(if depth == 0 { 7 } else { 14 }) {
            _ if self.slips() => "spare".to_owned(),
            _ if scope.may_have_effects && self.random.below(8) == 0 => format!("swap({})", self.target(scope)),
            _ if scope.may_have_effects && self.random.below(16) == 0 => format!("demand({})", self.target(scope)),
            0 | 1 => self.random.pick(&["0", "1", "2", "3", "010", "011", "0xA", "007", "SIZE"]).to_owned(),
            2..=4 => self.target(scope),
            5 | 6 => self.one_of(&["at", "small", "steps"], &scope.numbers).to_owned(),
            7 => format!("{} {}", self.random.pick(&["-", "-", "+"]), self.factor(scope, depth - 1)),
            8 => format!("({} ? {} : {})", self.fact(scope, 0), self.sum(scope, 0), self.sum(scope, 0)),
            9 if scope.may_call_functions => format!("compute({})", self.number(scope, depth - 1)),
            10 if scope.may_call_functions => format!("descend({})", self.number(scope, 0)),
            11 | 12 => self.bitwise(scope),
            _ => format!("(({}) % 7)", self.sum(scope, depth - 1)),
        }
    }

    fn bitwise(&mut self, scope: &Scope) -> String {
        // The Rumur of 2022 takes `&` and `|` for connectives if a bare field or element is on their left.
        let mut text = format!("{}{}", self.random.pick(&["0 + ", "1 + ", "~"]), self.factor(scope, 0));
        for _ in 0..=self.random.below(2) {
            let operator = self.random.pick(&["&", "|", "^", "<<", ">>"]);
            let operand = if operator.len() == 2 { self.target(scope) } else { self.factor(scope, 0) };
            text += &format!(" {operator} {operand}");
        }
        format!("({text})")
    }

    fn sum(&mut self, scope: &Scope, depth: usize) -> String {
        let mut text = self.factor(scope, depth);
        for _ in 0..self.random.below(3) {
            let operator = self.random.pick(&["+", "-", "-", "*", "*", "/", "%"]);
            let operand = match operator {
                "/" | "%" if self.slips() => "n".to_owned(),
                "/" | "%" => self.random.pick(&["2", "3", "-2", "- at", "(2 * n + 1)"]).to_owned(),
                "*" => self.random.pick(&["2", "-1", "small", "at"]).to_owned(),
                _ => self.factor(scope, 0),
            };
            text += &format!(" {operator} {operand}");
        }
        text
    }

    /// A value of type `Num`.
    fn number(&mut self, scope: &Scope, depth: usize) -> String {
        match self.random.below(3) {
            _ if self.slips() => format!("n + {}", self.factor(scope, 0)),
            0 => self.target(scope),
            _ => format!("({}) % 3", self.sum(scope, depth)),
        }
    }

    fn simple_fact(&mut self, scope: &Scope, depth: usize) -> String {
        match self.random.below(if depth == 0 { 8 } else { 12 }) {
            0 if scope.may_have_effects => "toggle()".to_owned(),
            0..=2 => self.random.pick(&["p", "q", "!p", "¬q", "TRUE", "False"]).to_owned(),
            3 | 4 => {
                let relation = self.random.pick(&["=", "==", "!=", "≠", "<", "<=", "≤", ">", ">=", "≥"]);
                format!("{}{} {relation} {}", self.random.pick(&["", "!"]), self.target(scope), self.sum(scope, depth))
            }
            5 => self.random.pick(&["pair = other", "colour != Red", "colour = Green", "p = !q"]).to_owned(),
            6 => self.random.pick(&["isundefined(spare)", "(isundefined(spare) | spare > 0)"]).to_owned(),
            7 if scope.may_call_functions => format!("is_set({})", self.random.pick(&["spare", "small", "n"])),
            7 => "(!isundefined(spare) && spare = n)".to_owned(),
            8 => format!("!({})", self.fact(scope, depth - 1)),
            9 => format!("({} ? {} : {})", self.fact(scope, 0), self.fact(scope, 0), self.fact(scope, 0)),
            _ => {
                let quantifier = self.random.pick(&["forall", "exists", "∀", "Exists"]);
                let (domain, inner) = self.domain(scope, ["a", "b", "c"][depth]);
                format!("{quantifier} {domain} do {} end", self.fact(&inner, depth - 1))
            }
        }
    }

    fn fact(&mut self, scope: &Scope, depth: usize) -> String {
        let mut text = self.simple_fact(scope, depth);
        for _ in 0..self.random.below(4) {
            let connective = self.random.pick(&["&", "&&", "∧", "|", "|", "||", "∨", "->"]);
            // `->` does not associate.
            let connective = if connective == "->" && text.contains("->") { "|" } else { connective };
            text += &format!(" {connective} {}", self.simple_fact(scope, depth));
        }
        text
    }

    fn domain(&mut self, scope: &Scope, name: &'static str) -> (String, Scope) {
        let bounds = match self.random.below(3) {
            _ if self.slips() => ":= at to small by 1",
            0 => return (format!("{name}: Id"), scope.indexing(name)),
            1 => self.random.pick(&[":= at to small", ":= 1 to small", ":= at to 1 by -1", ":= -1 to small by 2"]),
            _ => self.random.pick(&[":= 0 to 3 by 2", ":= 2 to -2 by -3", ": 1..1", ":= 1 to SIZE"]),
        };
        (format!("{name} {bounds}"), scope.reading(&[name]))
    }

    fn call(&mut self, scope: &Scope) -> String {
        let record = self.random.pick(&["pair", "other"]);
        match self.random.below(5) {
            4 => {
                format!("rotate({}, {}, {})", self.target(scope), self.target(scope), self.random.pick(&["small", "2"]))
            }
            0 => format!("{} := take({})", self.random.pick(&["n", "m"]), self.number(scope, 0)),
            1 => format!("keep_if_set({})", self.random.pick(&["spare", "small", "n"])),
            _ => format!("update({}, {}, {record})", self.target(scope), self.number(scope, 0)),
        }
    }

    fn statement(&mut self, scope: &Scope, depth: usize) -> String {
        let name = ["i", "j", "k"][depth];
        match self.random.below(if depth == 0 { 9 } else { 15 }) {
            _ if self.slips() => format!("assert {}", self.fact(scope, 0)),
            _ if self.has_assumptions && self.random.below(14) == 0 => format!("assume {}", self.fact(scope, 0)),
            _ if self.extra == Extra::Covers && self.random.below(8) == 0 => self.cover(scope),
            0..=2 => format!("{} := {}", self.target(scope), self.number(scope, 1)),
            3 => format!("{} := {}", self.random.pick(&["p", "q"]), self.fact(scope, 1)),
            4 => self.random.pick(&["undefine spare", "spare := n", "clear spare", "small := 1 - small"]).to_owned(),
            5 => self.random.pick(&["pair := other", "clear pair", "clear row", "at := at % SIZE + 1"]).to_owned(),
            6 => format!("colour := {} ? Green : Blue", self.fact(scope, 0)),
            7 | 8 if scope.may_call_procedures => self.call(scope),
            7 | 8 => format!("{} := {}", self.target(scope), self.number(scope, 0)),
            9 | 10 => {
                let (first, second) = (self.fact(scope, 1), self.fact(scope, 0));
                let [a, b, c] = [(); 3].map(|()| self.block(scope, depth - 1));
                format!("if {first} then {a} elsif {second} then {b} else {c} end")
            }
            11 => {
                let (domain, inner) = self.domain(scope, name);
                format!("for {domain} do {} end", self.block(&inner, depth - 1))
            }
            12 => {
                let subjects = [("colour", "Red", "Blue, Red"), ("n", "0, m", "-1"), ("n - m", "1", "0, 1")];
                let (subject, first, second) = subjects[self.random.below(subjects.len())];
                let [a, b, c] = [(); 3].map(|()| self.block(scope, depth - 1));
                format!("switch {subject} case {first}: {a} case {second}: {b} else {c} end")
            }
            13 => match self.random.below(3) {
                0 => format!("alias {name}: n + m do {} end", self.block(&scope.reading(&[name]), depth - 1)),
                _ => format!(
                    "alias {name}: {} do {} end",
                    self.target(scope),
                    self.block(&scope.writing(name), depth - 1)
                ),
            },
            _ if scope.may_have_effects && self.random.below(2) == 0 => {
                format!("while toggle() do p := {}; q := true end", self.fact(scope, 0))
            }
            _ => format!("while small < 1 do small := small + 1; p := {} end", self.fact(scope, 0)),
        }
    }

    fn block(&mut self, scope: &Scope, depth: usize) -> String {
        (0..=self.random.below(2)).map(|_| self.statement(scope, depth)).collect::<Vec<_>>().join(";\n  ")
    }

    fn rule(&mut self, scope: &Scope) -> String {
        let (opening, scope, closing) = match self.random.below(4) {
            0 => ("ruleset id: Id do ", scope.indexing("id"), " end"),
            1 => ("ruleset offset: -1..0 do ", scope.reading(&["offset"]), " end"),
            2 => ("alias cell: row[at] do ", scope.writing("cell"), " end"),
            _ => ("", scope.clone(), ""),
        };
        let in_guard = Scope { may_have_effects: self.random.below(3) == 0, ..scope.clone() };
        let guard = if self.random.below(3) == 0 { "true".to_owned() } else { self.fact(&in_guard, 1) };
        let (start, inner) = (if self.slips() { "" } else { "local := m;" }, scope.writing("local"));
        let inner = Scope { may_have_effects: self.random.below(2) == 0, ..inner };
        let (first, second) = (self.block(&inner, 1), self.block(&inner, 0));
        let body = format!("var local: Num; begin steps := steps + 1; {start}\n  {first};\n  {second}");
        format!("{opening}rule steps < 4 & ({guard}) ==> {body}\nend{closing};\n")
    }

    fn invariant(&mut self, scope: &Scope) -> String {
        let fact = self.fact(scope, 1);
        match self.random.below(12) {
            0 => fact,
            1 => "steps < 4 || false".to_owned(),
            2 | 3 => format!("steps = 2 & n = 1 -> ({fact})"),
            4..=7 => format!("steps > 4 -> ({fact}) & false"),
            _ => format!("({fact}) | !({fact})"),
        }
    }

    fn model(&mut self) -> String {
        let plain = Scope::default();
        let in_procedure = Scope { may_call_functions: true, ..Scope::default() };
        let in_rule = Scope { may_call_procedures: true, ..in_procedure.clone() };
        let in_update = in_procedure.writing("place").reading(&["value", "whole.left", "whole.right"]);
        let (size, test) = (1 + self.random.below(3), self.simple_fact(&plain.reading(&["value"]), 0));
        let (computed, taking) = (self.sum(&plain.reading(&["value"]), 0), self.block(&in_procedure, 0));
        let (updating, updated) = (self.block(&in_update, 0), self.number(&in_update, 0));
        let rules: String = (0..3).map(|_| self.rule(&in_rule)).collect();
        let invariant = self.invariant(&in_procedure);
        let conditions = self.conditions(&in_procedure);
        let demands = ["assume value != 0;", self.random.pick(&["", "", "assume first;"])];
        let [demand, start] = if self.has_assumptions { demands } else { Default::default() };
        let descent = self.sum(&plain.reading(&["value", "descend(value - 1)"]), 0);
        format!(
            "const SIZE: {size};
type Id: 1..SIZE; Num: -2..2; Colour: enum {{ Red, Green, Blue }}; Pair: record left, right: Num end;
var n, m, spare: Num; small: 0..1; steps: 0..4; at: Id; p, q: boolean; colour: Colour; row: array [Id] of Num;
  pair, other: Pair;
function is_set(value: Num): boolean; begin return !isundefined(value) end;
function compute(value: Num): Num; begin if {test} then return -value end; return ({computed}) % 3 end;
function descend(value: Num): Num; begin if value < 0 then return value end; return ({descent}) % 3 end;
function swap(value: Num): Num; var old: Num; begin old := m; m := value; return old end;
function demand(value: Num): Num; begin {demand} return value end;
function advance(): Id; begin at := at % SIZE + 1; return at end;
function toggle(): boolean; begin q := !q; return q end;
procedure rotate(var first, second: Num; rounds: 0..2); begin
  if rounds > 0 then rotate(second, first, rounds - 1); first := (first + second + 1) % 3 end
end;
function take(value: Num): Num; begin {taking}; return value end;
procedure keep_if_set(value: Num); begin undefine spare; if !isundefined(value) then m := value end end;
procedure update(var place: Num; value: Num; whole: Pair); begin
  place := {updated}; {updating}; other.right := (value + whole.left) % 3
end;
procedure start(first: boolean); begin
  undefine spare; n := -1; m := 2; small := 0; steps := 0; at := 1; p := first; q := false; clear colour; clear pair;
  other.left := 1; other.right := 0; for id: Id do row[id] := id - 2 end
end;
ruleset first: boolean do startstate {start} start(first) end end;
{rules}invariant {invariant};
{conditions}"
        )
    }
}

impl Workspace {
    fn rumur_outcome(&self, extra: Extra) -> Result<Outcome, Run> {
        let succeed = |program: &str, arguments: &str| {
            let run = Run::of(self.command(program).args(arguments.split_whitespace()));
            if run.code == 0 { Ok(()) } else { Err(run) }
        };
        // Rumur's default type for arithmetic is so narrow that these sums would overflow it.
        let deadlock = if let Extra::Liveness(kind) = extra { kind } else { "off" };
        let flags =
            format!("--threads 1 --deadlock-detection {deadlock} --symmetry-reduction off --value-type int32_t");
        succeed("rumur", &format!("{flags} --counterexample-trace off model.m -o verifier.c"))?;
        let atomics = if cfg!(target_arch = "x86_64") { "-mcx16" } else { "" };
        succeed("cc", &format!("{atomics} -O0 -w -std=c11 verifier.c -o verifier -lpthread"))?;
        let run = Run::of(&mut self.command(self.path("verifier").to_str().unwrap()));
        let count = |unit| run.stdout.split_once(unit)?.0.split_whitespace().last()?.parse().ok();
        let missed =
            run.stdout.lines().filter_map(|line| line.trim().strip_prefix("cover \"")?.strip_suffix("\" not hit"));
        let missed: BTreeSet<String> = missed.map(str::to_owned).collect();
        match (run.code, count(" states, "), count(" rules fired")) {
            (code, Some(states), Some(transitions)) if code == 0 || !missed.is_empty() => {
                Ok(Outcome::Searched { states, transitions, missed })
            }
            (1, Some(_), _) => Ok(Outcome::Violated),
            _ => Err(run),
        }
    }

    fn own_outcome(&self, extra: Extra) -> Result<Outcome, Run> {
        let deadlock = if let Extra::Liveness(kind) = extra { format!("--deadlock={kind}") } else { String::new() };
        let run = self.run(&format!("explore model.m --dialect rumur --timeout 30 --json {deadlock}"));
        let count = |name| run.json()[name].as_u64().unwrap();
        let searched =
            |missed| Outcome::Searched { states: count("states"), transitions: count("transitions"), missed };
        match run.code {
            0 => Ok(searched(BTreeSet::new())),
            1 => {
                Ok(serde_json::from_value(run.json()["violation"]["missed"].take()).map_or(Outcome::Violated, searched))
            }
            _ => Err(run),
        }
    }
}

#[test]
fn random_models_have_rumurs_verdicts_and_counts() {
    const MODELS: u64 = 32;
    let (workspace, mut violated) = (Workspace::new(), 0);
    for seed in seeds(MODELS) {
        let mut generator = Generator::new(seed);
        let (model, extra) = (generator.model(), generator.extra);
        workspace.write("model.m", &model);
        let (ours, rumurs) = (workspace.own_outcome(extra), workspace.rumur_outcome(extra));
        if !is_seeded_as_usual() && matches!(ours, Err(Run { code: 3, .. })) {
            eprintln!("seed {seed} is skipped, as `explore` ran out of time");
            continue;
        }
        // Rumur 2022.08 takes some bitwise `&` for a logical one, as in `a ^ b & c`, and refuses the model.
        if !is_seeded_as_usual() && matches!(&rumurs, Err(run) if run.stderr.contains("is not a boolean")) {
            eprintln!("seed {seed} is skipped, as Rumur refuses it");
            continue;
        }
        let agree = matches!((&ours, &rumurs), (Ok(ours), Ok(rumurs)) if ours == rumurs);
        assert!(agree, "seed {seed}\n{model}\ncxlprove: {ours:?}\nRumur: {rumurs:?}");
        violated += u64::from(matches!(ours, Ok(Outcome::Violated)));
    }
    assert!(!is_seeded_as_usual() || (3..=MODELS * 2 / 3).contains(&violated), "{violated} models are violated");
}
