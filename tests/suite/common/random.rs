//! Small random models, the same for the same seed. They use every kind of type and statement.

use std::fmt::{self, Display};

const PRELUDE: &str = "\
index Node = 2
enum Phase { Idle, Busy, Done }
enum Message { Ping, Pong(flag: bool) }
var phase: [Node]Phase
var owner: option<Node>
var count: 0..2
var inbox: queue<Message, 2>
var sent: nat
fn first_in(wanted: Phase): option<Node> {
  for n: Node { if phase[n] == wanted { return n } }
  return none
}
proc advance(var p: Phase) {
  if p == Done { return }
  p = match p { Idle => Busy, _ => Done }
}
";

/// The seeds of a differential test. They start at 0, or at `CXLPROVE_SEED`, which `scripts/soak` sets.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    let first = std::env::var("CXLPROVE_SEED").map_or(0, |seed| seed.parse().expect("CXLPROVE_SEED is a number"));
    first..first + count
}

/// Whether the seeds are the fixed ones, for which a test may count on a mix of outcomes.
pub fn is_seeded_as_usual() -> bool {
    seeds(0).start == 0
}

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ mixed >> 31) as usize % bound
    }

    pub fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        options[self.below(options.len())]
    }

    fn fresh_name(&self) -> String {
        format!("o{}", self.0 >> 32)
    }

    fn phase(&mut self) -> &'static str {
        self.pick(&["Idle", "Busy", "Done"])
    }

    /// A fact about the state and the node `n`. A few can fail a safety check.
    fn fact(&mut self) -> String {
        match self.below(14) {
            0..=2 => format!("phase[n] == {}", self.phase()),
            3 => format!("phase[n] in {{{}, {}}}", self.phase(), self.phase()),
            4 => format!("owner {} {}", self.pick(&["==", "!="]), self.pick(&["n", "none"])),
            5 | 6 => format!("count {} {}", self.pick(&["==", "<", ">=", "!="]), 1 + self.below(2)),
            7 => format!("inbox.head is {}", self.pick(&["Ping", "Pong", "Pong(true)", "none | Ping"])),
            8 => self.pick(&["inbox.empty", "inbox.full", "inbox.len == count", "inbox[count] == Ping"]).into(),
            9 => format!("({} m: Node. m == n || phase[m] != {})", self.pick(&["forall", "exists"]), self.phase()),
            10 => format!("(owner is some({0}) && phase[{0}] == {1})", self.fresh_name(), self.phase()),
            11 => {
                self.pick(&["inbox == [Ping, Pong(false)]", "inbox[1] == inbox[0]", "inbox[1] is Pong(false)"]).into()
            }
            12 => format!("first_in({}) == owner", self.phase()),
            _ => self.pick(&["(count * 2 + 1) % 3 == 0", "(owner == none || phase[owner!] != Idle)"]).into(),
        }
    }

    fn statement(&mut self, depth: usize) -> String {
        match self.below(if depth == 0 { 12 } else { 10 }) {
            0..=2 => format!("phase[n] = {}", self.phase()),
            3 => self.pick(&["owner = n", "owner = none", "owner = first_in(Busy)", "owner = any option<Node>"]).into(),
            4 => self
                .pick(&["count = (count + 1) % 3", "count = inbox.len", "count = any 1..2", "count = count / 2"])
                .into(),
            5 => format!(
                "if !inbox.full {{ inbox.push({}) sent = sent + 1 }}",
                self.pick(&["Ping", "Pong(count > 0)", "any Message"])
            ),
            6 => "if inbox.head is some(m) { inbox.pop() if m is Pong(true) { count = 2 } }".into(),
            7 => self.pick(&["advance(phase[n])", "if owner is some(o) { ref p = phase[o] advance(p) }"]).into(),
            8 => {
                format!("for m: Node {{ if m != n && phase[m] == {} {{ phase[m] = {} }} }}", self.phase(), self.phase())
            }
            9 if self.below(3) == 0 => {
                self.pick(&["inbox.push(Ping)", "inbox.pop()", "count = count + 1", "phase[owner!] = Idle"]).into()
            }
            9 => "if count < 2 { count = count + 1 }".into(),
            10 => format!("if {} {{ {} }} else {{ {} }}", self.fact(), self.statement(1), self.statement(1)),
            _ => format!("if {} {{ {} return }}", self.fact(), self.statement(1)),
        }
    }

    /// The part of a rule after its parameter `n`.
    pub fn rule(&mut self) -> String {
        let guard: Vec<_> =
            (0..=self.below(2)).map(|_| format!("{}({})", self.pick(&["", "", "!"]), self.fact())).collect();
        let body: Vec<_> = (0..=self.below(3)).map(|_| self.statement(0)).collect();
        format!("when {} {{ {} }}", guard.join(" && "), body.join("; "))
    }

    /// Forbids a few facts together, one of which is false at the start.
    pub fn conjunct(&mut self) -> String {
        let later = self.pick(&["phase[n] == Done", "phase[n] == Busy", "count == 2", "inbox.full", "owner == n"]);
        let facts: Vec<_> = (0..=self.below(2)).map(|_| self.fact()).collect();
        format!("forall n: Node. !({later} && {})", facts.join(" && "))
    }
}

/// Rule `i` is named `Ri` and has two instances. Conjunct `i` is named `ci`, and the first is the property.
#[derive(Clone, Debug)]
pub struct RandomModel {
    pub rules: Vec<String>,
    pub conjuncts: Vec<String>,
    /// Whether there are several initial states.
    pub varied_start: bool,
}

impl RandomModel {
    pub fn new(seed: u64) -> RandomModel {
        let mut random = Random(seed);
        let mut rules = vec!["when phase[n] == Idle { phase[n] = Busy }".to_owned()];
        rules.extend((0..3 + random.below(3)).map(|_| random.rule()));
        let conjuncts = (0..=random.below(4)).map(|_| random.conjunct()).collect();
        RandomModel { rules, conjuncts, varied_start: random.below(4) == 0 }
    }

    /// The same model with its property alone.
    pub fn without_invariants(mut self) -> RandomModel {
        self.conjuncts.truncate(1);
        self
    }
}

impl Display for RandomModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(PRELUDE)?;
        if self.varied_start {
            writeln!(f, "init {{ count = any 0..1 }}\ninit Owned(n: Node) {{ owner = n }}")?;
        }
        for (number, rule) in self.rules.iter().enumerate() {
            writeln!(f, "rule R{number}(n: Node) {rule}")?;
        }
        for (number, conjunct) in self.conjuncts.iter().enumerate() {
            writeln!(f, "{} c{number} = {conjunct}", if number == 0 { "property" } else { "invariant" })?;
        }
        Ok(())
    }
}
