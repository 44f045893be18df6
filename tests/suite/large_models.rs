//! What is done only for large code, held against what is done for small code. Padding that never runs makes a small
//! model large.

use serde_json::{Value, json};

use crate::common::Workspace;
use crate::common::random::{Random, RandomModel, is_seeded_as_usual, seeds};

/// Puts a model past the size that is lowered, so that only the typed model is read.
const TOO_LARGE_TO_LOWER: &str = "\nrule Pad when false { for a: 0..2999 { for b: 0..2999 { assert a != b } } }\n";

fn explore(model: &str, flags: &str) -> Value {
    Workspace::with_model(model).json(&format!("explore model.cxl {flags}"))
}

fn essence(result: &Value) -> (Value, Option<usize>) {
    (result["verdict"].clone(), result["trace"]["steps"].as_array().map(Vec::len))
}

fn states(result: &Value) -> u64 {
    result["states"].as_u64().unwrap()
}

#[test]
fn calls_and_loops_that_are_kept_do_what_written_out_ones_do() {
    let pad = "if false { for z: 0..999 { assert z >= 0 } }";
    for seed in seeds(25) {
        let small = RandomModel::new(seed).to_string();
        let large = small
            .replace(": Node {", &format!(": Node {{ {pad}"))
            .replace("if p == Done", &format!("{pad} if p == Done"))
            .replace("m: Node. ", "m: Node. (false && exists z: 0..999. z < 0) || ");
        let [small, large] = [small, large].map(|model| explore(&model, "--invariants"));
        assert_eq!(essence(&small), essence(&large), "seed {seed}");
        assert_eq!([&small["states"], &small["transitions"]], [&large["states"], &large["transitions"]], "seed {seed}");
    }
}

/// Values flow between these through every kind of statement.
const FLOWS: &str = "index N = 2
    record Pair { left: bool, right: bool }
    enum Mail { Plain, Marked(mark: bool) }
    var a: bool var b: bool var c: bool var pair: Pair var row: [N]bool var at: N var mail: option<Mail>
    var line: queue<Pair, 1> var work: stream<bool>
    fn either(x: bool, y: bool): bool { if x { return true } return y }
    proc put(var to: bool, value: bool) { to = value }
    proc unless(stop: bool, var to: bool) { if stop { return } put(to, !to) }\n";

fn flow(random: &mut Random) -> String {
    let places = ["a", "b", "c", "pair.left", "pair.right", "row[n]", "row[at]"];
    let (to, x, y) = (random.pick(&places), random.pick(&places), random.pick(&places));
    match random.below(17) {
        0 | 1 => format!("{to} = !{x}"),
        2 => format!("{to} = any bool"),
        3 => format!("if {x} {{ {to} = true }}"),
        4 => format!("{to} = either({x}, {y})"),
        5 => format!("put({to}, {x})"),
        6 => format!("if {y} {{ unless({x}, {to}) }}"),
        7 => format!("if {x} {{ return }}"),
        8 => format!("if true {{ ref r = {to}; r = !{x} }}"),
        9 => format!("pair = Pair({x}, !{y})"),
        10 => format!("if {x} {{ at = {} }}", random.pick(&["n", "any N"])),
        11 => format!("mail = {}", random.pick(&["any option<Mail>", "Marked(!a)", "Plain"])),
        12 => format!("{to} = mail is Marked(true)"),
        13 => "if line.empty { line.push(pair) } else { pair = line.head!; line.pop() }".into(),
        14 => format!("for m: N {{ {to} = !{to}; if row[m] {{ return }} }}"),
        15 => format!("if {x} {{ {to} = work.head!; work.pop() }}"),
        _ => format!("{to} = {x} && mail! == Plain"),
    }
}

#[test]
fn the_slice_of_the_typed_model_changes_no_verdict() {
    let mut smaller = 0;
    for seed in seeds(50) {
        let mut random = Random(seed);
        let rule = |number| format!("rule R{number}(n: N) {{ {}; {} }}\n", flow(&mut random), flow(&mut random));
        let rules: String = (0..4).map(rule).collect();
        let goal = random.pick(&["!(a && b)", "!pair.left", "!(row[1] && c)", "!c"]);
        let model = format!("{FLOWS}{rules}property p = {goal}");
        let flags = if seed % 4 == 0 { "--deadlock" } else { "" };
        let whole = explore(&format!("{model}\nkeep a, b, c, pair, row, at, mail, line, work"), flags);
        let (typed, lowered) = (explore(&format!("{model}{TOO_LARGE_TO_LOWER}"), flags), explore(&model, flags));
        assert_eq!(essence(&typed), essence(&whole), "seed {seed}:\n{model}");
        if whole["verdict"] == "proved" {
            assert!((states(&lowered)..=states(&whole)).contains(&states(&typed)), "seed {seed}:\n{model}");
        }
        smaller += usize::from(states(&typed) < states(&whole));
    }
    assert!(!is_seeded_as_usual() || smaller >= 15, "{smaller} slices left something out");
}

/// `Set` and `Point` make the nodes differ.
const NODES: &str = "index N = 3
    record Note { to: option<N>, flag: bool }
    enum Who { Nobody, One(id: N) }
    var on: [N]bool var next: [N]option<N> var last: option<N> var flag: bool var total: 0..3 var log: queue<N, 2>
    var net: bag<Note, 3> keep on, next, last, flag, total, log, net
    fn note(n: N): Note { var made: Note; made.to = n; return made }
    proc send(message: Note) { if message.to != none { on[message.to!] = message.flag } }
    proc put(var to: option<N>, n: N) { to = n }
    proc spread(var message: Note) { for n: N { if next[n] != none { message.to = n; send(message) } } }
    proc copy(var from: [N]bool, var to: [N]bool, k: N) { for n: N { to[n] = !from[k] } }
    rule Set(n: N) when !on[n] { on[n] = true }
    rule Point(n: N) when forall m: N. next[m] == none { next[n] = n }\n";

fn round(random: &mut Random) -> String {
    let condition =
        random.pick(&["true", "on[n]", "!on[n]", "n != k", "next[n] == none", "on[k]", "flag", "total < 2"]);
    let effect = random.pick(&[
        "on[n] = !on[n]",
        "on[n] = any bool",
        "on[k] = false",
        "on[k] = on[n]",
        "on[n] = flag",
        "flag = true",
        "flag = false",
        "flag = on[n]",
        "total = total + 1",
        "total = total - 1",
        "last = n",
        "put(last, n)",
        "put(next[n], k)",
        "send(note(n))",
        "send(note(k))",
        "held.to = n",
        "held.to = n; send(held)",
        "send(held); held.to = n",
        "if !log.full { log.push(n) }",
        "for m: N { if m != n { on[m] = on[n] } }",
        "net.add(Note(n, flag))",
        "if !net.full { net.add(note(n)) }",
        "on[n] = false; return",
        "return",
        "assert next[n] == none",
    ]);
    format!("if {condition} {{ {effect} }}")
}

fn looping_rule(random: &mut Random) -> String {
    let code = match random.below(12) {
        0 => "spread(held)".into(),
        1 => random.pick(&["copy(on, on, k)", "var old = on; copy(old, on, k)"]).into(),
        2 => format!(
            "flag = exists n: N. {}",
            random.pick(&["on[n] || next[n]! == k", "next[n] != none && on[next[n]!]"])
        ),
        7 => format!("for w: Who {{ if w is One(n) {{ {} }} }}", round(random)),
        3 => format!("var one: N; {} on[one] = false", random.pick(&["one = k;", "if flag { one = k }"])),
        4..=6 => format!("for n: N {{ {} {} }}", round(random), round(random)),
        _ => format!("for n: N {{ {} }}", round(random)),
    };
    let after = random.pick(&["", "", "last = held.to", "held.to = k; last = held.to", "flag = !flag"]);
    format!("rule Loop(k: N) {{ var held: Note; {code}\n{after} }}\n")
}

#[test]
fn symmetry_that_the_typed_model_shows_is_real() {
    let (mut shown, mut doubted) = (0, 0);
    for seed in seeds(80) {
        let mut random = Random(seed);
        let (rule, goal) = (looping_rule(&mut random), random.pick(&["true", "last == none || !flag", "total < 3"]));
        let model = format!("{NODES}{rule}property p = {goal}\n");
        let typed = explore(&format!("{model}{TOO_LARGE_TO_LOWER}"), "--symmetry");
        if typed["symmetry"]["reduced"] != json!(["N"]) {
            doubted += 1;
            continue;
        }
        shown += 1;
        let plain = explore(&model, "");
        assert_eq!(essence(&typed), essence(&plain), "seed {seed}: {rule}");
        assert!(plain["verdict"] != "proved" || typed["depth"] == plain["depth"], "seed {seed}: {rule}");
        // A literal leaves the question to the solver, which also counts the checks in states that are not reached,
        // and sees a bag as a sorted queue.
        let solved = explore(&format!("{model}rule Literal when false {{ on[1] = true }}"), "--symmetry");
        let can_hide_a_check = rule.contains("next[n]! == k") || rule.contains("return") && rule.contains("assert");
        assert!(
            can_hide_a_check || rule.contains("net.add") || solved["symmetry"]["reduced"] == json!(["N"]),
            "seed {seed}: {rule}"
        );
    }
    assert!(!is_seeded_as_usual() || shown >= 20 && doubted >= 20, "{shown} shown, {doubted} doubted");
}
