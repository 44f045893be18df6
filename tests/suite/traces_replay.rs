//! Saved traces, replayed on edited models.

use crate::common::random::{RandomModel, is_seeded_as_usual, seeds};
use crate::common::{Run, Workspace, repository};
use serde_json::json;

const LOCK: &str = "
index Core = 2
enum Line { I, S, M }
var line: [Core]Line
var grants: nat
rule Take(c: Core, wanted: Line) when line[c] == I && wanted != I { line[c] = wanted grants = grants + 1 }
property exclusive = forall c != o: Core. line[c] == M ==> line[o] != M
";

/// Saves the counterexample of `model`, and replays it after the given replacements.
fn replay_edited(model: &str, edits: &[(&str, &str)]) -> Run {
    let workspace = Workspace::with_model(model);
    workspace.run("bmc model.cxl --depth 4 --save-trace bug.json").exits(1);
    workspace.write("model.cxl", edits.iter().fold(model.to_owned(), |model, (old, new)| model.replace(old, new)));
    workspace.run("replay model.cxl --trace bug.json")
}

#[test]
fn a_replay_says_whether_the_violation_is_still_there() {
    replay_edited(LOCK, &[]).exits(1).says("after step 2 of 2, exclusive").says("No state differs");
    let guarded = ("wanted != I", "wanted != I && grants == 0");
    replay_edited(LOCK, &[guarded]).exits(0).says("step 2 of 2").says("`grants == 0` (model.cxl:6) is false");
    let weaker = ("line[c] = wanted", "line[c] = S");
    replay_edited(LOCK, &[weaker]).exits(0).says("nothing goes wrong").says("is S, and was recorded as M");
    replay_edited(LOCK, &[("Take", "Taken")]).exits(0).says("no such rule; did you mean `Taken`");
    replay_edited(LOCK, &[("Core = 2", "Core = 1")])
        .exits(0)
        .says("no instance with these arguments")
        .says("--set missing");
    replay_edited(LOCK, &[("exclusive = forall", "other = true || forall")])
        .exits(0)
        .says("`exclusive`, which the model lacks");
}

#[test]
fn everything_is_matched_by_name() {
    let edits = [("I, S, M }", "I, M, E, S } var extra: 0..3"), ("rule Take", "rule Other { } rule Take")];
    replay_edited(LOCK, &edits).exits(1).says("No state differs");
    replay_edited(LOCK, &[("grants", "count")]).exits(1).says("lacks these recorded variables: grants");
    replay_edited(LOCK, &[("grants + 1", "grants + 2")])
        .exits(1)
        .says("after step 1, grants is 2, and was recorded as 1");
    replay_edited(LOCK, &[("nat", "bool"), ("grants + 1", "true")])
        .exits(1)
        .says("at the start, grants is false, and was recorded as 0");
}

#[test]
fn free_choices_are_recovered_from_the_states() {
    let model = "enum Op { Nop, Put(n: 0..9) } var ops: [0..11]Op var total: nat var done: bool
        init { total = any nat } initially total < 5000
        rule Draw when total == 4321 { ops = any [0..11]Op total = total + any nat done = true }
        property p = !(done && total == 1000000 && forall i: 0..11. i < 10 ==> ops[i] == Put(i))";
    replay_edited(model, &[]).exits(1).says("No state differs");
    let reordered = [("Nop, Put(n: 0..9)", "Put(n: 0..9), Skip, Nop"), ("{ ops = any", "{ done = any bool ops = any")];
    replay_edited(model, &reordered).exits(1);
}

#[test]
fn a_choice_that_the_recording_does_not_decide_is_followed_every_way() {
    let model = "var x: 0..2 rule A when x == 0 { x = 1 } rule B when x == 1 { x = 2 } property p = x < 2";
    let edits =
        [("var x", "var key: 0..9 var x"), ("{ x = 1", "{ key = any 0..9 x = 1"), ("x == 1", "x == 1 && key == 7")];
    replay_edited(model, &edits).exits(1);
    let endless =
        [("var x", "var key: nat var x"), ("{ x = 1", "{ key = any nat x = 1"), ("x == 1", "x == 1 && key == 77")];
    replay_edited(model, &endless).exits(3).says("too many free choices");
}

#[test]
fn the_json_of_any_random_counterexample_replays_to_the_same_trace() {
    let mut replayed = 0;
    for seed in seeds(40) {
        let workspace = Workspace::with_model(&RandomModel::new(seed).to_string());
        let mut found = workspace.json("explore model.cxl --invariants");
        if found["verdict"] == "violated" {
            found["trace"]["steps"].as_array_mut().unwrap().iter_mut().for_each(|step| step["choices"] = json!([]));
            workspace.write("bug.json", found.to_string());
            let replay = workspace.json("replay model.cxl --trace bug.json");
            assert_eq!([&replay["verdict"], &replay["differences"]], [&json!("violated"), &json!([])], "seed {seed}");
            replayed += 1;
        }
    }
    assert!(!is_seeded_as_usual() || replayed >= 10, "{replayed}");
}

#[test]
fn settings_are_repeated_and_relaxations_are_not() {
    let workspace = Workspace::with_model(&LOCK.replace("Core = 2", "Core = 1"));
    workspace.run("explore model.cxl --set Core=3 --save-trace wide.json").exits(1);
    workspace.run("replay model.cxl --trace wide.json").exits(1).says("--set Core=3, as recorded");
    workspace.run("explore builtin:early-snoops --relax snoop_pushes_go --save-trace bug.json").exits(1);
    workspace
        .run("replay builtin:early-snoops --trace bug.json --relax snoop_pushes_go")
        .exits(1)
        .says("after step 10 of 10");
    workspace
        .run("replay builtin:early-snoops --trace bug.json")
        .exits(0)
        .says("`snoop_pushes_go(d)`")
        .says("replayed without");
}

#[test]
fn deadlocks_invariants_and_faults_are_looked_for_again() {
    for (rest, flag, again) in [
        ("", "--deadlock", "no rule is enabled"),
        ("invariant small = x < 1", "--invariants", "small"),
        ("rule Over when x == 1 { x = x + any 0..2 }", "", "after step 2 of 2"),
    ] {
        let workspace = Workspace::with_model(&format!("var x: 0..2 rule Up when x < 2 {{ x = x + 1 }} {rest}"));
        workspace.write(
            "printed.json",
            workspace.run(&format!("explore model.cxl {flag} --save-trace saved.json --json")).stdout,
        );
        for file in ["saved.json", "printed.json"] {
            workspace.run(&format!("replay model.cxl --trace {file}")).exits(1).says(again);
        }
    }
}

#[test]
fn a_fault_is_found_again_in_a_run_that_differs() {
    let model = "var x: 0..2 var log: nat
        rule Up when x == 0 { x = 1 log = 1 } rule Over when x == 1 { x = x + any 0..2 }";
    replay_edited(model, &[("log = 1", "log = 2")]).exits(1).says("after step 2 of 2");
    replay_edited(model, &[("any 0..2", "1")]).exits(0).says("No state differs");
}

#[test]
fn a_loss_of_progress_is_left_undecided() {
    let model = "var x: 0..1 rule Leave { x = 1 } progress home = x == 0";
    let workspace = Workspace::with_model(model);
    workspace.run("explore model.cxl --deadlock --save-trace bug.json").exits(1);
    workspace.run("replay model.cxl --trace bug.json").exits(3).says("only `explore` can tell");
}

#[test]
fn a_restriction_is_picked_by_name() {
    let model = "var x: 0..1 restriction never() = false rule Up when never() { x = 1 } property p = x == 0";
    let workspace = Workspace::with_model(model);
    workspace.write("table.json", workspace.run("restrictions model.cxl --json").stdout);
    workspace.run("replay model.cxl --trace table.json --name never").exits(0).says("recorded with --relax never");
    workspace.run("replay model.cxl --trace table.json --name never --relax never").exits(1);
}

#[test]
fn a_litmus_run_is_replayed_in_its_test() {
    let tests = "litmus t { start { line[1] = S } always line[2] != S } litmus u { violates exclusive }";
    let workspace = Workspace::with_model(&format!("{LOCK} {tests}"));
    workspace.run("litmus model.cxl --test t --save-trace t.json").exits(1);
    workspace.run("replay model.cxl --trace t.json").exits(1).says("always `line[2] != S`").says("No state differs");
    workspace.write("all.json", workspace.run("litmus model.cxl --json").stdout);
    workspace.run("replay model.cxl --trace all.json").exits(2).says("--name: t, u");
    workspace.run("replay model.cxl --trace all.json --name u").exits(1).says("exclusive");
}

#[test]
fn a_trace_written_by_hand_needs_only_its_steps() {
    let workspace = Workspace::with_model(LOCK);
    workspace.write("mine.json", r#"{"initial": {"line": ["M"]}, "steps": [{"rule": "Take", "args": [2, "M"]}]}"#);
    workspace
        .run("replay model.cxl --trace mine.json")
        .exits(0)
        .says("at the start, line[1] is I, and was recorded as M");
    workspace.run("replay model.cxl --trace mine.json --any-start").exits(1);
}

#[test]
fn bad_files_get_clear_errors() {
    let workspace = Workspace::with_model(LOCK);
    workspace.run("replay model.cxl --trace missing.json").exits(2).says("cannot read missing.json");
    for (text, message) in [
        ("", "bad.json:1"),
        ("{\n\"trace\": {\"steps\": [{\"rule\": 3}]}}", "bad.json:2"),
        ("{\"trace\": {\"steps\": [\"é", "this is not a trace"),
        (&"[".repeat(100_000), "recursion limit"),
        ("[1]", "not a JSON object"),
        (r#"{"trace": null}"#, "has no trace"),
        (r#"{"schema": 2, "trace": 1}"#, "has schema 2"),
        (r#"{"initial": {"y": 1}, "steps": []}"#, "of another model"),
    ] {
        workspace.write("bad.json", text);
        workspace.run("replay model.cxl --trace bad.json").exits(2).says(message);
    }
}

#[test]
fn a_trace_of_format_1_still_replays() {
    let [model, trace] = ["violated.cxl", "trace.json"].map(|name| repository(&format!("tests/data/format-1/{name}")));
    Workspace::new().run_with(["replay", &model, "--trace", &trace]).exits(1).says("never_two");
}
