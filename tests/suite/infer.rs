//! `cxlprove infer`

use crate::common::random::{RandomModel, is_seeded_as_usual, seeds};
use crate::common::{Workspace, external_inputs};
use serde_json::{Value, json};

const METHODS: [&str; 2] = ["reachable", "pdr"];

/// Infers `found.cxl`, and has the matrix check the file as it was written.
#[track_caller]
fn prove(workspace: &Workspace, model: &str, method: &str, flags: &str) -> Value {
    let found = workspace.json(&format!("infer {model} -o found.cxl --force --method {method} {flags}"));
    assert_eq!(found["verdict"], "proved", "{method}: {found}");
    let checked = workspace.json(&format!("matrix found.cxl --no-cache {flags}"));
    assert_eq!((&checked["verdict"], &checked["conjuncts"]), (&json!("proved"), &found["conjuncts"]));
    found
}

fn steps(trace: &Value) -> usize {
    trace["steps"].as_array().unwrap().len()
}

#[test]
fn the_paper_rules_need_at_most_50_conjuncts_whatever_the_jobs() {
    let workspace = Workspace::new();
    let found = prove(&workspace, "builtin:paper-rules", "auto", "--jobs 1");
    assert!(found["conjuncts"].as_u64().unwrap() <= 50, "{found}");
    workspace.run("infer builtin:paper-rules -o again.cxl --jobs 3").exits(0);
    let text = workspace.read("found.cxl");
    assert_eq!(text, workspace.read("again.cxl"));
    assert!(text.contains("use \"builtin:paper-rules\"") && !text.contains("dev[1]") && !text.contains("dev[2]"));
}

#[test]
fn early_snoops_are_proved_and_violated_once_relaxed() {
    let workspace = Workspace::new();
    prove(&workspace, "builtin:early-snoops", "auto", "");
    let run = workspace.run("infer builtin:early-snoops --relax snoop_pushes_go -o relaxed.cxl --json").exits(1);
    assert_eq!((&run.json()["violation"]["conjunct"], steps(&run.json()["trace"])), (&json!("swmr"), 10));
    assert!(!workspace.path("relaxed.cxl").exists());
}

#[test]
fn both_methods_agree_with_explore_on_random_models() {
    let mut proofs_with_new_conjuncts = 0;
    for seed in seeds(40) {
        let model = RandomModel::new(seed).without_invariants();
        let (workspace, flags) =
            (Workspace::with_model(&model.to_string()), format!("--set Node={}", 2 + seed % 4 / 3));
        let explored = workspace.json(&format!("explore model.cxl {flags}"));
        for method in METHODS {
            let found = workspace.json(&format!("infer model.cxl -o found.cxl --force --method {method} {flags}"));
            assert_eq!(found["verdict"], explored["verdict"], "seed {seed}, {method}:\n{model}");
            if found["verdict"] == "violated" {
                assert_eq!(steps(&found["trace"]), steps(&explored["trace"]), "seed {seed}, {method}:\n{model}");
            }
            proofs_with_new_conjuncts += usize::from(found["added"].as_u64() > Some(0));
        }
    }
    assert!(!is_seeded_as_usual() || proofs_with_new_conjuncts >= 4, "the models are too easy");
}

#[test]
fn msi_is_proved_for_any_number_of_nodes_with_a_fact_about_some_node() {
    let workspace = Workspace::new();
    prove(&workspace, "builtin:msi-rules", "auto", "--set Node=any");
    assert!(workspace.read("found.cxl").contains("exists i: Node."));
}

#[test]
fn facts_about_bags_name_no_cell_and_do_not_depend_on_the_jobs() {
    let workspace = Workspace::new();
    prove(&workspace, "builtin:mesi-rules", "auto", "--set Cache=2 --jobs 1");
    workspace.run("infer builtin:mesi-rules -o again.cxl --set Cache=2 --jobs 3").exits(0);
    let text = workspace.read("found.cxl");
    assert_eq!(text, workspace.read("again.cxl"));
    assert!(text.contains(" m in requests.") && !text.contains("requests.head") && !text.contains("requests["));
    let names = text.lines().filter_map(|line| line.strip_prefix("invariant ")?.split(' ').next());
    assert!(names.map(str::len).max().is_some_and(|longest| longest < 50));
}

#[test]
fn german_is_proved_for_any_number_of_nodes() {
    let workspace = Workspace::new();
    prove(&workspace, "builtin:german-rules", "auto", "--set Node=any");
    assert!(workspace.read("found.cxl").contains("// It was proved with: --set Node=any\n"));
}

#[test]
fn a_large_instance_is_proved_from_a_small_one() {
    let found = prove(&Workspace::new(), "builtin:german-rules", "auto", "--set Node=6");
    assert!(found["sizes"]["Node"].as_u64().unwrap() < 6, "{found}");
}

const THREE_MAKE_A_CROWD: &str = "index Node = 2
    var inside: [Node]bool
    rule Enter(n: Node) { inside[n] = true }
    property no_crowd = forall a != b != c: Node. !(inside[a] && inside[b] && inside[c])";

#[test]
fn a_violation_that_needs_three_nodes_is_found_with_three() {
    let workspace = Workspace::with_model(THREE_MAKE_A_CROWD);
    prove(&workspace, "model.cxl", "auto", "");
    let found = workspace.run("infer model.cxl -o any.cxl --set Node=any --json").exits(1).json();
    assert_eq!((&found["sizes"], steps(&found["trace"])), (&json!({ "Node": 3 }), 3));
    let found = workspace.run("infer model.cxl -o five.cxl --set Node=5 --json").exits(1).json();
    assert_eq!(found["trace"]["initial"]["inside"].as_array().unwrap().len(), 5);
}

#[test]
fn a_violation_of_a_small_instance_alone_is_not_reported() {
    let workspace = Workspace::with_model(
        "index Node = 4
         var count: 0..2
         rule Add when count < 2 { count = count + 1 }
         property below_size = count < Node",
    );
    prove(&workspace, "model.cxl", "auto", "");
}

const RELAY: &str = "enum Stage { Idle, Armed, Fired }
    var stage: Stage
    var ready: bool
    var broken: bool
    rule Prepare { ready = true }
    rule Arm when ready { stage = Armed }
    rule Fire when stage == Armed { stage = Fired  broken = !ready }
    property sound = !broken
    ";

#[test]
fn true_helpers_are_kept_and_false_ones_are_named() {
    let helpers = "invariant fired_was_ready = stage == Fired ==> ready
        invariant never_ready = !ready
        invariant never_fired = stage != Fired";
    let workspace = Workspace::with_model(&format!("{RELAY}{helpers}"));
    for method in METHODS {
        let command = format!("infer model.cxl -o {method}.cxl --method {method}");
        workspace.run(&command).exits(1).says("the properties hold, but not never_ready, never_fired").says("Prepare");
        let found = workspace.json(&command);
        let named =
            found["false_conjuncts"].as_array().unwrap().iter().map(|f| (f["conjunct"].clone(), steps(&f["trace"])));
        assert_eq!(named.collect::<Vec<_>>(), [(json!("never_ready"), 1), (json!("never_fired"), 3)]);
        assert_eq!((&found["verdict"], steps(&found["trace"])), (&json!("violated"), 1));
        assert!(!workspace.path(format!("{method}.cxl")).exists());

        workspace.run(&format!("{command} --drop-false")).exits(0).says("with never_ready, never_fired dropped");
        workspace.run(&format!("matrix {method}.cxl")).exits(0);
        let text = workspace.read(&format!("{method}.cxl"));
        assert!(text.contains("override invariant never_fired = true") && !text.contains("fired_was_ready"), "{text}");
    }
}

#[test]
fn a_false_property_is_reported_past_a_false_helper() {
    let workspace =
        Workspace::with_model(&format!("{RELAY}invariant never_ready = !ready\nproperty idle = stage == Idle"));
    let found = workspace.run("infer model.cxl -o found.cxl --drop-false --json").exits(1).json();
    assert_eq!((&found["violation"]["conjunct"], steps(&found["trace"])), (&json!("idle"), 2));
}

/// Each has a fact that no rule tests, so the inferred conjunct must spell the place and its values.
#[test]
fn conjuncts_over_every_kind_of_place_are_written_correctly() {
    for (ty, change, wrong) in [
        ("bool", "x = false", "x"),
        ("-3..3", "x = any -3..0", "x > 0"),
        ("0..1000", "if x < 500 { x = x + 100 }", "x > 700"),
        ("nat", "x = any 0..5", "x > 9"),
        ("option<0..1000>", "x = any 0..3", "x != none && x! > 9"),
        ("option<option<bool>>", "x = some(none)", "x is some(some(true))"),
        ("option<Pair>", "x = Pair(true, none)", "x is some(p) && !p.flag"),
        ("option<[Node]bool>", "x = [true, true]", "exists n: Node. x != none && !x![n]"),
        ("[option<Node>]bool", "for n: Node { x[n] = true }", "x[none]"),
        ("queue<Message, 3>", "if !x.full { x.push(From(any Node, true)) }", "x[2] is Stop | From(_, false)"),
        ("queue<option<Node>, 2>", "if !x.full { x.push(some(any Node)) }", "x[1] is some(none)"),
        ("queue<Pair, 2>", "if !x.full { x.push(Pair(true, any Node)) }", "x.full && x[1].node == none"),
    ] {
        let workspace = Workspace::with_model(&format!(
            "index Node = 2
             record Pair {{ flag: bool, node: option<Node> }}
             enum Message {{ Stop, From(node: Node, flag: bool) }}
             var x: {ty}
             var n: bool
             rule Change {{ {change} }}
             rule Notice when {wrong} {{ n = true }}
             property quiet = !n"
        ));
        for method in METHODS {
            assert_ne!(prove(&workspace, "model.cxl", method, "")["added"], 0, "{ty}");
        }
    }
}

#[test]
fn streams_and_initial_conditions_are_understood() {
    let workspace = Workspace::with_model(
        "var input: stream<bool>
         var level: 0..3
         var seen: bool
         initially level < 2 && !seen
         rule Look when input.head == true && level < 2 { seen = true }
         rule Take when seen { assert input.head == true  input.pop()  seen = false }
         property low = level != 3",
    );
    METHODS.iter().for_each(|method| _ = prove(&workspace, "model.cxl", method, ""));
}

#[test]
fn wide_data_is_related_by_equality() {
    let workspace = Workspace::with_model(
        "var sent: 0..255
         var wire: option<0..255>
         var got: 0..255
         var done: bool
         rule Send when wire == none { sent = any 0..255  wire = sent  done = false }
         rule Receive when wire is some(value) { got = value  wire = none  done = true }
         property intact = done ==> got == sent",
    );
    assert!(prove(&workspace, "model.cxl", "pdr", "")["added"].as_u64() <= Some(2), "{}", workspace.read("found.cxl"));
    assert!(workspace.read("found.cxl").contains("sent == wire"), "{}", workspace.read("found.cxl"));
}

#[test]
fn endless_state_spaces_are_proved_and_refuted() {
    let counters = "var sent: nat
        var received: nat
        var waiting: bool
        rule Send(size: Size) when !waiting { sent = sent + size  waiting = true }
        rule Receive when waiting { assert received < sent  received = sent  waiting = false }
        type Size = 1..2
        ";
    let workspace = Workspace::with_model(counters);
    prove(&workspace, "model.cxl", "pdr", "");
    workspace.write("model.cxl", format!("{counters}property small = received != 7"));
    assert_eq!(steps(&workspace.run("infer model.cxl -o no.cxl --method pdr --json").exits(1).json()["trace"]), 8);
}

#[test]
fn a_model_that_favours_one_node_gets_conjuncts_about_that_node() {
    let workspace = Workspace::with_model(
        "index Node = 2
         var busy: [Node]bool
         rule Start { busy[1] = true }
         rule Check { assert !busy[2] }",
    );
    for method in METHODS {
        prove(&workspace, "model.cxl", method, "");
        assert!(workspace.read("found.cxl").contains("!busy[2]"));
    }
}

#[test]
fn faulty_starts_are_violations_and_no_start_is_an_error() {
    for method in METHODS {
        let command = format!("infer model.cxl -o found.cxl --method {method}");
        Workspace::with_model("var x: 0..1\ninit { x = any 0..2 }").run(&command).exits(1).says("after 0 steps");
        Workspace::with_model("var x: bool\ninitially x && !x").run(&command).exits(2).says("no initial state");
    }
}

#[test]
fn the_file_finds_its_model_from_its_own_folder() {
    let workspace = Workspace::new();
    workspace.write("my \"rules\"/relay.cxl", RELAY);
    workspace.write("proofs/deep/.keep", "");
    workspace.run_with(["infer", "my \"rules\"/relay.cxl", "-o", "proofs/deep/found.cxl"]).exits(0);
    assert!(workspace.read("proofs/deep/found.cxl").contains(r#"use "../../my \"rules\"/relay.cxl""#));
    workspace.run("matrix proofs/deep/found.cxl").exits(0);
}

#[test]
fn no_file_is_replaced_unasked_and_the_model_never() {
    let workspace = Workspace::with_model(RELAY);
    workspace.write("found.cxl", "mine");
    workspace.run("infer model.cxl -o found.cxl").exits(2).says("--force");
    workspace.run("infer model.cxl -o ./model.cxl --force").exits(2).says("a part of the model");
    assert_eq!((workspace.read("found.cxl"), workspace.read("model.cxl")), ("mine".into(), RELAY.into()));
}

#[test]
fn limits_give_exit_code_3_and_no_file() {
    let workspace = Workspace::new();
    for (limit, reason) in [("--timeout 0", "time limit"), ("--memory-limit 1K", "memory limit")] {
        let found = workspace
            .run(&format!("infer builtin:paper-rules -o found.cxl --json {limit}"))
            .exits(3)
            .says(reason)
            .json();
        assert_eq!(found["verdict"], "unknown");
        assert!(found["states"].is_u64() && !workspace.path("found.cxl").exists());
    }
}

#[test]
fn the_public_german_model_is_proved_with_data_at_three_nodes() {
    let Some(folder) = external_inputs("CXLPROVE_MURPHI_DIR") else { return };
    let workspace = Workspace::new();
    std::fs::copy(folder.join("german.ctc.m"), workspace.path("german.m")).unwrap();
    prove(&workspace, "german.m", "auto", "--set NODE_NUM=3");
}

#[test]
fn init_writes_a_proved_protocol_and_replaces_nothing() {
    let workspace = Workspace::new();
    workspace.run("init new/folder").exits(0).says("new/folder/protocol.cxl");
    for command in ["explore protocol.cxl --deadlock", "litmus protocol.cxl", "matrix invariant.cxl --set Core=any"] {
        workspace.run(&command.replacen(' ', " new/folder/", 1)).exits(0);
    }
    workspace.run("explore new/folder/protocol.cxl --relax line_is_home").exits(1).says("one_holder");
    workspace.write("used/invariant.cxl", "mine");
    workspace.run("init used --force").exits(2).says("never replaces");
    assert!(workspace.read("used/invariant.cxl") == "mine" && !workspace.path("used/protocol.cxl").exists());
    workspace.run("init used/invariant.cxl").exits(2).says("cannot make the folder");
}
