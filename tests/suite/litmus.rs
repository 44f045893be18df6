//! What each part of a litmus test means.

use std::collections::BTreeSet;

use crate::common::Workspace;
use serde_json::{Value, json};

/// A producer may send or, if the wire is full, drop an item. A consumer takes `A` and never `B`.
const PIPE: &str = "
enum Item { A, B }
var program: stream<Item>
var wire: queue<Item, 1>
var taken: nat
var dropped: bool
var coin: 0..2
restriction lossless() = false
rule Send when program.head is some(item) && wire.empty { wire.push(item) program.pop() }
rule Drop when program.head is some && wire.full && lossless() { program.pop() dropped = true }
rule Take when wire.head is A { wire.pop() taken = taken + 1 coin = any 0..2 }
property nothing_lost = !dropped
";

fn run(program: &str, items: &str) -> (Workspace, Value) {
    let workspace = Workspace::with_model(&format!("{PIPE} litmus t {{ start {{ program = {program} }} {items} }}"));
    let test = workspace.json("litmus model.cxl")["tests"][0].take();
    (workspace, test)
}

#[track_caller]
fn assert_failures(program: &str, items: &str, kinds: &[&str]) {
    let (workspace, test) = run(program, items);
    let found: Vec<_> = test["failures"].as_array().unwrap().iter().map(|it| &it["violation"]["kind"]).collect();
    assert_eq!(found, kinds, "{items}");
    assert_eq!(test["passed"], kinds.is_empty());
    workspace.run("litmus model.cxl").exits(if kinds.is_empty() { 0 } else { 1 });
}

#[test]
fn the_papers_tests_have_the_known_counts_and_ends() {
    let expected = [
        ("clean_evict", 8, "stuck S I S"),
        ("dirty_evict", 5, "I I I"),
        ("write_and_read", 50, "M M I; S I S; S S S"),
        ("many_reads", 9, "S S I"),
        ("many_writes", 9, "M M I"),
        ("many_evicts", 8, "stuck S I S"),
        ("alternating", 21, "M M I; stuck ID IMAD I"),
        ("two_sides_alternating", 210, "M I M; M M I; S I S; S S S; stuck S SMAD IMAD"),
        ("two_writes", 54, "M I M; M M I; stuck S IMAD SMAD"),
    ];
    let result = Workspace::new().run("litmus --json").exits(0).json();
    assert_eq!(result["tests"].as_array().unwrap().len(), expected.len());
    for (test, (name, states, ends)) in result["tests"].as_array().unwrap().iter().zip(expected) {
        assert_eq!([&test["name"], &test["passed"], &test["states"]], [&json!(name), &json!(true), &json!(states)]);
        let lines = test["ends"].as_array().unwrap().iter().map(|end| {
            let lines = ["/state/host/line", "/state/dev/0/line", "/state/dev/1/line"]
                .map(|at| end.pointer(at).unwrap().as_str().unwrap());
            format!("{}{}", if end["stuck"] == true { "stuck " } else { "" }, lines.join(" "))
        });
        assert_eq!(Vec::from_iter(lines.collect::<BTreeSet<_>>()).join("; "), ends, "{name}");
    }
}

#[test]
fn each_expectation_can_pass_and_can_fail() {
    for (word, holds, fails) in [
        ("always", "taken <= 2", "taken <= 1"),
        ("reachable", "taken == 1 && wire.full", "taken == 3"),
        ("finally", "taken == 2", "coin == 0"),
        ("ends", "coin == 2", "taken == 1"),
        ("states", "5", "6"),
    ] {
        assert_failures("[A, A]", &format!("{word} {holds}"), &[]);
        assert_failures("[A, A]", &format!("{word} {fails}"), &[word]);
    }
}

#[test]
fn a_stuck_run_passes_only_if_the_test_expects_that_very_one() {
    assert_failures("[A, B]", "", &["unexpected_stuck"]);
    assert_failures("[A, B]", "stuck wire == [B]", &[]);
    assert_failures("[A, B]", "stuck coin < 2", &["unexpected_stuck"]);
    assert_failures("[A, B]", "stuck wire == [B] stuck taken == 0", &["stuck"]);
    assert_failures("[A]", "stuck true", &["stuck"]);
    run("[B, A]", "stuck true")
        .0
        .run("litmus model.cxl")
        .exits(0)
        .says("left: program = [A], wire = [B]")
        .says("1  Send");
}

#[test]
fn finally_is_never_vacuous() {
    assert_failures("[B]", "stuck true finally false", &["finally"]);
    let endless = Workspace::with_model("var x: bool rule Flip { x = !x } litmus t { finally x }");
    endless.run("litmus model.cxl").exits(1).says("no run finishes").says("no end state");
}

#[test]
fn properties_and_safety_checks_hold_throughout() {
    assert_failures("[A, A]", "relax lossless", &["conjunct"]);
    assert_failures("[A, A]", "relax lossless@Drop violates nothing_lost", &[]);
    assert_failures("[A, A]", "violates nothing_lost", &["violates"]);
    for test in ["start { q = [true] }", "start { q.pop() }"] {
        let workspace =
            Workspace::with_model(&format!("var q: queue<bool, 1> rule Fill {{ q.push(true) }} litmus t {{ {test} }}"));
        assert_eq!(workspace.json("litmus model.cxl")["tests"][0]["failures"][0]["violation"]["kind"], "safety_check");
    }
}

#[test]
fn a_relaxation_stays_in_its_test() {
    let start = "start { program = [A, A] }";
    let tests = format!("litmus lossy {{ {start} relax lossless }} litmus sound {{ {start} }}");
    let workspace = Workspace::with_model(&format!("{PIPE} {tests}"));
    workspace.run("litmus model.cxl").exits(1).says("2 litmus tests: 1 passed, 1 failed");
    workspace.run("litmus model.cxl --test sound").exits(0);
    workspace.run("litmus model.cxl --test sound --relax lossless").exits(1);
}

#[test]
fn conditions_on_values_do_not_change_the_count() {
    assert_eq!(run("[A, A]", "").1["states"], 5);
    assert_eq!(run("[A, A]", "reachable coin == 2 && taken == 1").1["states"], 5);
}

#[test]
fn end_states_are_listed_by_what_the_test_reads_of_them() {
    let (workspace, test) = run("[A]", "ends coin == 1");
    assert_eq!([&test["states"], &test["finished"]], [3, 3]);
    workspace.run("litmus model.cxl").says("  ends in coin = 0\n  ends in coin = 1\n  ends in coin = 2\n");
}

#[test]
fn a_path_finds_its_free_choices_and_says_where_it_fails() {
    assert_failures("[A, A]", "path { Send, Take, Send => coin == 2, Take => coin == 0 }", &[]);
    run("[A]", "path { Send, Take => taken == 2 }")
        .0
        .run("litmus model.cxl")
        .exits(1)
        .says("after step 2 of path 1, Take, `taken == 2`");
    run("[A, A]", "path { Send, Send }")
        .0
        .run("litmus model.cxl")
        .exits(1)
        .says("step 2 of path 1, Send, is not enabled: `wire.empty`");
}

#[test]
fn without_a_start_a_test_has_every_initial_state() {
    for starts in ["init Start(n: 1..2) { x = n }", "init { x = any 1..2 }", "initially x in {1, 2}"] {
        let test = "litmus t { states 3 finally x == 3 path { Up => x == 3 } } litmus u { start { } states 4 }";
        let workspace =
            Workspace::with_model(&format!("var x: 0..3 {starts} rule Up when x < 3 {{ x = x + 1 }} {test}"));
        workspace.run("litmus model.cxl").exits(0);
    }
}

#[test]
fn an_unfinished_search_is_no_pass() {
    let model =
        "var n: nat rule Up { n = n + 1 } litmus safe { reachable n == 1000000000 } litmus unsafe { always n < 5 }";
    let workspace = Workspace::with_model(model);
    let result = workspace.run("litmus model.cxl --test safe --memory-limit 100K --json").exits(3).json();
    assert_eq!([&result["tests"][0]["passed"], &result["tests"][0]["verdict"]], [&json!(false), &json!("unknown")]);
    workspace.run("litmus model.cxl --test unsafe --memory-limit 100K").exits(1);
}

#[test]
fn bad_requests_are_errors() {
    let workspace = Workspace::with_model(PIPE);
    workspace.run("litmus model.cxl").exits(2).says("has no litmus tests");
    workspace.run("litmus --test dirty_evikt").exits(2).says("did you mean `dirty_evict`");
    workspace.run("litmus --svg chart.svg").exits(2).says("--test");
}
