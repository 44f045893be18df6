//! Small random models with bags, sets, unions and queues that can be overtaken, the same for the same seed.

use super::random::Random;

const PRELUDE: &str = "\
index Node = 2
enum Party { Home, Peer(id: Node) }
enum Message { Ping, Pong(from: Node) }
var net: bag<Message, 2>
var link: queue<bool, 2>
var seen: set<Node>
var busy: [Party]bool
var level: 0..2
";

/// The parameters of a rule. Each list has a node `n`, and comes with what it adds to the guard and to the body.
const HEADS: &[(&str, &[&str], &[&str])] = &[
    ("n: Node", &["true"], &["busy[Peer(n)] = true", "seen.add(n)"]),
    ("n in seen", &["true"], &["seen.remove(n)", "busy[Home] = true"]),
    (
        "n: Node, m in net",
        &["m is Ping", "m == Pong(n)", "(m is Pong(o) && o != n)", "true"],
        &["net.remove(m)", "net.remove(m); net.add(Pong(n))", "if !net.full { net.add(Ping) } net.remove(m)"],
    ),
    ("n: Node, m != k in net", &["m == k", "m != k"], &["net.remove(k); net.remove(m)", "net.remove(m)"]),
    ("n: Node, b in link", &["b", "true !in ahead(b)", "(count e in ahead(b). e == b) == 0"], &["link.remove(b)"]),
    ("n: Node, p: Party", &["p != Peer(n)", "!busy[p]"], &["busy[p] = !busy[p]", "ref r = busy[p]; r = n in seen"]),
    (
        "n: Node, p: Party",
        &["p == Home", "busy[p]"],
        &["var q = p; ref r = busy[q]; q = Peer(n); ref s = busy[q]; if r { s = false } else { r = !s }"],
    ),
];

/// About the state and `n`. A few can fail a safety check.
const FACTS: &[&str] = &[
    "n in seen",
    "seen.empty",
    "seen == {n}",
    "seen.len == level",
    "net.full",
    "net.len > level",
    "Pong(n) in net",
    "net == [Pong(n), Ping]",
    "(forall x in net. x is Pong)",
    "(exists x != y in net. x == y)",
    "(count x in net. x is Ping) == 1",
    "(Ping in net && level < 2 || exists x in net. x.from == n)",
    "(count q: Party. busy[q]) > level",
    "(exists q: Party. busy[q] && q != Peer(n))",
    "link == [true]",
    "match level, busy[Home] { 0, _ => false, 1, true => false, _, _ => true }",
];

const STATEMENTS: &[&str] = &[
    "if !net.full { net.add(Ping) }",
    "if !net.full { net.add(Pong(n)) }",
    "if !net.full { net.add(any Message) }",
    "net = [Pong(n), Ping]",
    "net.remove_if(x => x != Pong(n))",
    "if Ping in net { net.remove(Ping) }",
    "if !link.full { link.push(n in seen) }",
    "seen = {n}",
    "for o in seen { seen.remove(o); busy[Peer(o)] = true }",
    "for q: Party { if q != Home { busy[q] = false } }",
    "level = count o: Node. Pong(o) in net",
    "match level, n in seen { 0 | 1, true => level += 1, 2, _ => level -= 2, _, _ => { } }",
];

const RISKY_STATEMENTS: &[&str] = &["net.add(Ping)", "net.remove(Pong(n))", "level += 1"];

/// The model treats all nodes alike. Its first conjunct is a property, and the others are invariants.
pub fn model(seed: u64, invariants: usize) -> String {
    let mut random = Random(seed);
    let mut text = format!("{PRELUDE}rule Start(n: Node) when !net.full {{ net.add(Pong(n)) }}\n");
    for number in 0..3 + random.below(2) {
        let (parameters, tests, effects) = HEADS[random.below(HEADS.len())];
        let (test, sign, fact) = (random.pick(tests), random.pick(&["", "!", "!"]), random.pick(FACTS));
        let statements = if random.below(10) == 0 { RISKY_STATEMENTS } else { STATEMENTS };
        let (effect, statement) = (random.pick(effects), random.pick(statements));
        text += &format!("rule R{number}({parameters}) when {test} && {sign}({fact}) {{ {effect}; {statement} }}\n");
    }
    for number in 0..=invariants {
        let role = if number == 0 { "property" } else { "invariant" };
        let later = random.pick(&["level == 2", "Ping in net", "seen.len == 2", "busy[Peer(n)]", "link.full"]);
        text += &format!("{role} c{number} = forall n: Node. !({later} && {})\n", random.pick(FACTS));
    }
    text
}
