//! On random models, `matrix --set Node=any` must agree, cell by cell, with `matrix` at sizes 1 to 4.

use std::collections::BTreeMap;

use crate::common::Workspace;
use crate::common::random::{Random, RandomModel, is_seeded_as_usual, seeds};
use serde_json::Value;

const PRELUDE: &str = "\
index Node = 2
enum Note { Blank, From(sender: Node) }
var on: [Node]bool
var peer: [Node]option<Node>
var edge: [Node][Node]bool
var seen: [option<Node>]bool
var note: Note
var waiting: queue<Node, 2>
var leader: Node
var flag: bool
fn first_on(): option<Node> { for m: Node { if on[m] { return m } } return none }
fn linked(a: Node): bool { for m: Node { if edge[a][m] { return true } } return false }
fn all_peers_on(): bool { for m: Node { if !on[peer[m]!] { return false } } return true }
proc clear(var row: [Node]bool, spared: Node) { for m: Node { if m != spared { row[m] = false } } }
";

/// About the nodes `n` and `o`.
const FACTS: &[&str] = &[
    "on[n]",
    "on[o]",
    "on[leader]",
    "flag",
    "n == o",
    "leader == n",
    "leader == default",
    "edge[n][o]",
    "edge[o][n]",
    "peer[n] == o",
    "peer[n] == none",
    "peer[n] == peer[o]",
    "seen[peer[n]]",
    "seen[none]",
    "note == From(n)",
    "(note is From(s) && on[s])",
    "waiting.head == n",
    "waiting[1] == o",
    "waiting.len == 1",
    "edge[n] == on",
    "edge[n] == default",
    "first_on() == n",
    "linked(n)",
    "all_peers_on()",
    "on[peer[n]!]",
    "(exists m: Node. m != n && m != o && on[m])",
    "(forall m: Node. edge[n][m] ==> on[m])",
    "(exists m: Node. on[m] && on[peer[m]!])",
    "(forall m: option<Node>. seen[m] ==> m == n)",
];

const STATEMENTS: &[&str] = &[
    "on[n] = true",
    "on[o] = false",
    "on = edge[n]",
    "edge[n] = on",
    "edge[n][o] = true",
    "edge = default",
    "peer[n] = o",
    "peer[o] = none",
    "peer[n] = first_on()",
    "seen[peer[n]] = true",
    "note = From(o)",
    "note = any Note",
    "leader = n",
    "leader = default",
    "flag = linked(o)",
    "clear(edge[n], o)",
    "clear(on, leader)",
    "waiting.push(n)",
    "if waiting.head is some(w) { waiting.pop() leader = w }",
    "if flag { return }",
    "for m: Node { on[m] = edge[m][n] }",
    "for m: Node { edge[m][m] = !edge[m][m] }",
    "for m: Node { on[m] = any bool }",
    "for m: Node { if on[m] { leader = m } }",
    "for m: Node { flag = flag || on[peer[m]!] }",
    "for m: Node { flag = on[m] }",
    "for m: Node { if on[m] { seen[peer[m]] = true } }",
    "for m: Node { if peer[m] is some(p) { on[p] = edge[m][p] } }",
    "for a: Node { for b: Node { if edge[a][b] { on[b] = true } } }",
    "for a: Node { for b: Node { edge[b][a] = on[a] && b != n } }",
    "for m: option<Node> { seen[m] = m == peer[o] }",
    "for m: Node { if on[m] && m != n { return } }",
];

/// A model that dwells on arrays, pointers and loops over the index.
fn pointer_model(seed: u64) -> String {
    let mut random = Random(seed);
    let facts = |random: &mut Random, most: usize| {
        let facts = (0..=random.below(most)).map(|_| format!("{}({})", random.pick(&["", "!"]), random.pick(FACTS)));
        facts.collect::<Vec<_>>().join(" && ")
    };
    let mut model = PRELUDE.to_owned();
    for number in 0..5 {
        let body: Vec<_> = (0..=random.below(3)).map(|_| random.pick(STATEMENTS)).collect();
        model += &format!("rule R{number}(n, o: Node) when {} {{ {} }}\n", facts(&mut random, 2), body.join("; "));
    }
    for number in 0..2 {
        let premise = random.pick(&FACTS[..4]);
        model += &format!("property c{number} = forall n, o: Node. !({premise} && {})\n", facts(&mut random, 2));
    }
    model
}

const COUNTING_PRELUDE: &str = "\
index Node = 2
enum Note { Ping(from: Node), Tally(count: 0..Node), Ack }
var on: [Node]bool
var members: set<Node>
var total: 0..Node
var debt: [Node]-Node..Node
var held: option<0..Node>
var net: bag<Note, Node>
var inbox: [Node]bag<bool, Node + 1>
var few: bag<Node, 2>
";

/// Numbers, some about the node `n`.
const QUANTITIES: &[&str] = &[
    "0",
    "1",
    "2",
    "Node",
    "Node - 1",
    "total",
    "debt[n]",
    "members.len",
    "net.len",
    "inbox[n].len",
    "(count m: Node. on[m])",
    "(count m: Node. m != n && on[m])",
    "(count m in members. !on[m])",
    "(count m: Node. m in few)",
    "(count m in net. m == Ping(n))",
    "(count m in net. m is Tally(c) && c == total)",
    "(count m: Node. !inbox[m].empty)",
    "(count m: Node, b in inbox[m]. b)",
    "(if on[n] then 1 else 0)",
    "(if held == total || net.full then 1 else 0)",
];

const COUNTING_STATEMENTS: &[&str] = &[
    "on[n] = !on[n]",
    "if !on[n] { on[n] = true; total += 1 }",
    "if on[n] { on[n] = false; total -= 1 }",
    "members.add(n)",
    "members.remove(o)",
    "total = members.len",
    "total = any 0..Node",
    "debt[n] = default",
    "debt[o] -= 1",
    "held = total",
    "net.add(Ping(n))",
    "net.add(Tally(total))",
    "if Ping(o) in net { net.remove(Ping(o)) }",
    "net.remove_if(m => m is Ack | Tally)",
    "net = [Ack]",
    "if !few.full { few.add(n) }",
    "inbox[n].remove(true)",
    "inbox[n] = inbox[o]",
    "if inbox[n] == inbox[o] { total = 0 }",
    "for m in members { inbox[m].add(on[m]) }",
    "for m: Node { on[m] = m in members }",
    "total = 0; for m: Node { if on[m] { total += 1 } }",
    "for m: Node { if on[m] && m != n { debt[n] += 1 } }",
    "for m: Node { if m in members { members.remove(m); total -= 1 } }",
    "for m: Node { if on[m] { held = held! + 1 } }",
    "for a: Node { for b: Node { if on[a] && b in members { debt[b] += 1 } } }",
];

/// A model that dwells on counts, and on ranges and bags that grow.
fn counting_model(seed: u64) -> String {
    let mut random = Random(seed);
    let comparison = |random: &mut Random| {
        let [a, b, c] = [(); 3].map(|()| random.pick(QUANTITIES));
        let left = if random.below(3) == 0 { format!("{a} + {b}") } else { a.to_owned() };
        format!("{left} {} {c}", random.pick(&["==", "<=", "<=", "!=", ">"]))
    };
    let mut model = COUNTING_PRELUDE.to_owned();
    for number in 0..4 {
        let body: Vec<_> = (0..=random.below(2)).map(|_| random.pick(COUNTING_STATEMENTS)).collect();
        let (message, use_of_it) = [("", ""), (", note in net", "net.remove(note); ")][usize::from(number == 0)];
        let guard = comparison(&mut random);
        model += &format!("rule R{number}(n, o: Node{message}) when {guard} {{ {use_of_it}{} }}\n", body.join("; "));
    }
    for number in 0..2 {
        model += &format!("property c{number} = forall n: Node. {}\n", comparison(&mut random));
    }
    model
}

fn failures(result: &Value) -> impl Iterator<Item = &Value> {
    [result, &result["initiation"], &result["safety"]].into_iter().flat_map(|it| it["failures"].as_array().unwrap())
}

/// A rule and a conjunct, either of which may be null.
fn cell(entry: &Value) -> String {
    format!("{} {}", entry["rule"], entry["conjunct"])
}

/// Returns the numbers of cells that hold and that fail for any size.
fn compare(model: &str) -> (u64, u64) {
    let workspace = Workspace::with_model(model);
    let any = workspace.json("matrix model.cxl --set Node=any --show 0");
    let mut smallest = BTreeMap::new();
    for size in (1..=4).rev() {
        let finite = workspace.json(&format!("matrix model.cxl --set Node={size} --no-cache --show 0"));
        assert!(any["verdict"] != "proved" || finite["verdict"] == "proved", "size {size} of\n{model}");
        smallest.extend(failures(&finite).map(|failure| (cell(failure), size)));
    }
    let found = failures(&any).map(|failure| (cell(failure), failure["sizes"]["Node"].as_i64().unwrap()));
    assert_eq!(found.filter(|(_, size)| *size <= 4).collect::<BTreeMap<_, _>>(), smallest, "{model}");
    (any["cells"]["holds"].as_u64().unwrap(), any["cells"]["fails"].as_u64().unwrap())
}

fn compare_many(model: impl Fn(u64) -> String) {
    const MODELS: u64 = 6;
    let (holding, failing): (Vec<u64>, Vec<u64>) = seeds(MODELS).map(|seed| compare(&model(seed))).unzip();
    let (holding, failing) = (holding.iter().sum::<u64>(), failing.iter().sum::<u64>());
    println!("{holding} cells hold and {failing} fail");
    assert!(!is_seeded_as_usual() || (holding >= MODELS && failing >= MODELS));
}

#[test]
fn general_models_agree_with_the_finite_engine() {
    compare_many(|seed| RandomModel::new(seed).to_string());
}

#[test]
fn models_that_count_agree_with_the_finite_engine() {
    compare_many(counting_model);
}

#[test]
fn models_of_pointers_and_loops_agree_with_the_finite_engine() {
    compare_many(pointer_model);
}
