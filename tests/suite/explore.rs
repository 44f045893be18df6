//! `explore`: known answers, initial states, limits, deadlock and starvation.

use crate::common::{Workspace, repository};
use serde_json::{Value, json};

fn explore(model: &str, flags: &str) -> Value {
    Workspace::with_model(model).json(&format!("explore model.cxl {flags}"))
}

fn builtin(arguments: &str) -> Value {
    Workspace::new().json(&format!("explore {arguments}"))
}

fn steps(result: &Value) -> usize {
    result["trace"]["steps"].as_array().unwrap_or_else(|| panic!("no trace in {result}")).len()
}

#[track_caller]
fn assert_ends(result: &Value, verdict: &str, states: usize) {
    assert_eq!((&result["verdict"], &result["states"]), (&json!(verdict), &json!(states)), "{result}");
}

#[test]
fn the_papers_model_has_the_known_counts() {
    let result = builtin("builtin:paper-rules");
    assert_ends(&result, "proved", 1277);
    assert_eq!([&result["transitions"], &result["depth"], &result["deadlocks"]], [3370, 22, 86]);
    assert_eq!(result["never_fired"], json!(["ISDSnpInv", "ISDIData", "HostMBData"]));
    assert_eq!(result["trace"], Value::Null);
    assert_ends(&builtin("builtin:paper --invariants"), "proved", 1277);
    assert_ends(&builtin("builtin:paper-rules --relax snoop_pushes_go"), "proved", 1291);
    assert_ends(&builtin("builtin:early-snoops"), "proved", 1309);
}

#[test]
fn relaxed_models_have_the_known_shortest_violations() {
    for (arguments, length) in [
        ("builtin:paper-rules --relax perfect_tracking@HostSharedRdOwnSelf", 8),
        ("builtin:paper-rules --relax perfect_tracking@HostShared_CleanEvictNoData_Last", 15),
        ("builtin:early-snoops --relax snoop_pushes_go", 10),
    ] {
        let result = builtin(arguments);
        assert_eq!((steps(&result), &result["violation"]["conjunct"]), (length, &json!("swmr")), "{arguments}");
    }
}

#[test]
fn the_benchmark_has_rumurs_counts() {
    let model = repository("tests/data/bench/directory.m");
    let result = Workspace::new().run_with(["explore", &model, "--set", "CLIENTS=2", "--json"]).exits(0).json();
    assert_eq!([&result["states"], &result["transitions"]], [1497, 3972]);
}

#[test]
fn results_do_not_depend_on_jobs() {
    let model = "var x: [1..4]0..11
        rule Up(i: 1..4) when x[i] < 11 { x[i] = x[i] + 1 }
        property low = x[1] + x[2] + x[3] + x[4] < 30";
    let results = [1, 2, 5].map(|jobs| explore(model, &format!("--jobs {jobs}")));
    assert_eq!(steps(&results[0]), 30);
    assert!(results.iter().all(|result| *result == results[0]));
}

#[test]
fn a_false_goal_beats_a_fault_from_the_same_level() {
    let model = "var x: 0..200
        init { x = any 0..200 }
        rule Down { x = x - 1 }
        property below = x < 200";
    assert_eq!(steps(&explore(model, "")), 0);
    let fault = explore("var q: queue<bool, 2> rule Push { q.push(true) }", "");
    assert_eq!((steps(&fault), &fault["violation"]["kind"]), (3, &json!("safety_check")));
}

#[test]
fn a_guard_that_fails_a_check_is_not_skipped() {
    let result = explore("var x: option<bool> var on: bool rule R when x! && on { on = false }", "");
    assert_eq!((steps(&result), &result["violation"]["kind"]), (1, &json!("safety_check")));
}

#[test]
fn states_wider_than_a_word_stay_exact() {
    let model = "var x: [1..5]0..1000000000 var n: int
        init { n = -2 }
        rule Set(i: 1..5) when x[i] == 0 { x[i] = 1000000000 }
        rule Up when n < 1 { n = n + 1 }";
    assert_ends(&explore(model, ""), "proved", 32 * 4);
}

#[test]
fn initial_conditions_are_enumerated() {
    let model = "enum M { A, B(flag: bool) } var q: queue<M, 2> var n: nat keep q initially n < 3 && !q.empty";
    assert_ends(&explore(model, ""), "proved", (3 + 9) * 3);
    let far_apart = "var n: int var m: 0..1000000000 initially n in {-7, 5000, 1000000} && m >= n && m < n + 10";
    assert_ends(&explore(far_apart, ""), "proved", 3 + 10 + 10);
    Workspace::with_model("var x: bool initially x && !x").run("explore model.cxl").exits(2).says("initial");
}

#[test]
fn what_has_no_end_is_never_proved() {
    for model in [
        "var n: nat rule Pick { n = any nat } property small = n != 77",
        "var n: nat initially n > 3 property small = n != 123456",
        "var n: nat init { n = 2 } rule Square { n = n * n } property even = n % 2 == 0",
    ] {
        assert_eq!(explore(model, "")["verdict"], "unknown", "{model}");
    }
    assert_ends(&explore("var n: nat var on: bool rule Pick when !on { n = any nat on = true }", ""), "proved", 2);
}

#[test]
fn a_sliced_number_that_overflows_in_a_trace_leaves_it_undecided() {
    let model = "var x: int var g: int init { g = 1000000000000 } rule R { x = x + 1 g = g * g } property p = x < 2";
    Workspace::with_model(model).run("explore model.cxl").exits(3).says("64 bits");
}

#[test]
fn limits_report_what_was_covered() {
    let workspace = Workspace::with_model("var n: nat rule Up { n = n + 1 } property p = n != 1000000000000");
    assert_ends(&workspace.json("explore model.cxl --max-states 100"), "unknown", 100);
    workspace.run("explore model.cxl --memory-limit 20K").exits(3).says("memory limit").says("no violation in");
    workspace.run("explore model.cxl --timeout 0.2").exits(3).says("time limit");
    assert_ends(&builtin("builtin:paper-rules --max-states 1277"), "proved", 1277);
}

#[test]
fn the_graph_has_every_state_and_transition() {
    let workspace = Workspace::with_model("var x: 0..2 rule Up when x < 2 { x = x + 1 }");
    workspace.run("explore model.cxl --graph graph.json").exits(0);
    let graph: Value = serde_json::from_str(&workspace.read("graph.json")).unwrap();
    assert_eq!(graph["states"], json!([{ "x": 0 }, { "x": 1 }, { "x": 2 }]));
    assert_eq!(graph["transitions"][1], json!({ "from": 1, "rule": "Up", "args": [], "to": 2 }));
    workspace.run("explore model.cxl --graph graph.json").exits(2).says("--force");
}

#[test]
fn a_deadlock_is_counted_and_on_request_a_violation() {
    let model = "var x: 0..2 rule Up when x < 2 { x = x + 1 }";
    assert_eq!(explore(model, "")["deadlocks"], 1);
    let result = explore(model, "--deadlock");
    assert_eq!((steps(&result), &result["violation"]["kind"]), (2, &json!("deadlock")));
}

/// Some rule is always enabled. A node that has jammed never recovers unless `REPAIR` is set.
const JAMMING: &str = "index Node = 3
    const REPAIR = false
    var jammed: [Node]bool
    rule Jam(n: Node) when forall m: Node. !jammed[m] { jammed[n] = true }
    rule Repair(n: Node) when REPAIR { jammed[n] = false }
    rule Idle {}
    ";

#[test]
fn one_starved_node_is_found_while_the_others_run() {
    let queue = "var inbox: [Node]queue<bool, 1>
        rule Send(n: Node) when inbox[n].empty { inbox[n].push(true) }
        rule Take(n: Node) when !jammed[n] && !inbox[n].empty { inbox[n].pop() }";
    let stream = "var work: [Node]stream<nat> rule Work(n: Node) when !jammed[n] { work[n].pop() }";
    let declared = "progress free(n: Node) = !jammed[n]";
    for (part, kind, name, length) in
        [(queue, "queue", "inbox[N]", 2), (stream, "stream", "work[N]", 1), (declared, "progress", "free(N)", 1)]
    {
        let model = format!("{JAMMING}{part}");
        for flags in ["--deadlock", "--deadlock --symmetry"] {
            let result = explore(&model, flags);
            let name = name.replace('N', &result["trace"]["steps"][0]["args"][0].to_string());
            assert_eq!(result["violation"]["lost"], json!([{ "kind": kind, "name": name }]), "{flags}: {result}");
            assert_eq!((steps(&result), &result["deadlocks"]), (length, &json!(0)));
            assert_eq!(explore(&model, &format!("{flags} --set REPAIR=true"))["verdict"], "proved");
        }
    }
}

#[test]
fn a_pop_that_only_sliced_state_allows_is_not_assumed() {
    let model = "var work: stream<bool> var done: bool rule Work { if !done { work.pop() } done = true }";
    assert_eq!(steps(&explore(model, "--deadlock")), 1);
}

#[test]
fn a_pop_that_is_overwritten_still_decides_whether_a_stream_can_advance() {
    let model = "record Core { prog: stream<bool>, busy: bool } var core: Core var stalled: bool
        rule Step { if !stalled { core.prog.pop() }  stalled = true  core = default }";
    Workspace::with_model(model).run("explore model.cxl --deadlock").exits(1).says("can never advance");
}
