//! `explore --symmetry`: the check, and exact classes.

use crate::common::Workspace;
use crate::common::random::RandomModel;
use serde_json::{Value, json};

fn reduced(model: &str) -> Value {
    Workspace::with_model(model).json("explore model.cxl --symmetry")
}

/// The counts are those of well-known objects up to isomorphism.
#[test]
fn each_class_is_stored_once() {
    for (model, classes) in [
        // Directed graphs with loops on 3 points.
        ("index N = 3 var e: [N][N]bool rule Add(a, b: N) when !e[a][b] { e[a][b] = true }", 104),
        // Graphs on 5 points.
        ("index N = 5 var e: [N][N]bool rule Add(a != b: N) when !e[a][b] { e[a][b] = true e[b][a] = true }", 34),
        // Partial functions on 4 points.
        ("index N = 4 var f: [N]option<N> rule Set(a: N) when f[a] == none { f[a] = any N }", 45),
        // Boolean matrices of 2 by 3, up to the order of rows and of columns.
        ("index R = 2 index C = 3 var m: [R][C]bool rule Set(r: R, c: C) when !m[r][c] { m[r][c] = true }", 13),
        // Partitions of a sequence of up to 3 entries: 1 + 1 + 2 + 5.
        ("index N = 3 record E { to: N } var q: queue<E, 3> keep q rule Add(n: N) when !q.full { q.push(E(n)) }", 9),
        // Partitions of a number up to 4: 1 + 1 + 2 + 3 + 5.
        (
            "index N = 4 var b: bag<N, 4> keep b rule Add(n: N) when !b.full { b.add(n) } rule Take(m in b) { b.remove(m) }",
            12,
        ),
        // Directed multigraphs with loops on 3 points, with up to 2 edges: 1 + 2 + 10.
        (
            "index N = 3 record E { a: N, b: N } var e: bag<E, 2> keep e rule Add(a, b: N) when !e.full { e.add(E(a, b)) }",
            13,
        ),
        // Multisets of 4 out of 3 values.
        ("index N = 4 var x: [N]0..2 keep x rule Shuffle { for n: N { x[n] = any 0..2 } }", 15),
    ] {
        let result = reduced(model);
        assert_eq!((&result["verdict"], &result["states"]), (&json!("proved"), &json!(classes)), "{model}: {result}");
    }
}

#[test]
fn what_tells_values_apart_is_named_and_not_reduced() {
    let base = "index N = 3 var on: [N]bool var first: option<N> keep first
        rule Set(n: N) when !on[n] { on[n] = true }\n";
    for (part, reason) in [
        ("rule Pick { for n: N { if on[n] { first = n return } } }", "Pick"),
        ("rule Clear when on[3] { on[3] = false }", "Clear"),
        ("rule Check { assert !on[2] || on[2] == on[2] && first != 2 } rule Pick(n: N) { first = n }", "Check"),
        ("property p = !on[3] || first == none", "conjuncts"),
        ("init { first = 1 }", "initial states"),
        ("initially on[1]", "initial states"),
    ] {
        let workspace = Workspace::with_model(&format!("{base}{part}"));
        let (plain, result) = (workspace.json("explore model.cxl"), workspace.json("explore model.cxl --symmetry"));
        let found = result["symmetry"]["not_reduced"][0]["reason"].as_str().unwrap_or_default();
        assert!(found.contains(reason), "{part}: {result}");
        assert_eq!(result["states"], plain["states"], "{part}");
    }
}

#[test]
fn rules_that_mirror_each_other_both_count_as_fired() {
    let result = reduced(
        "index N = 2 var on: [N]bool
        rule Set(n: N) when forall m: N. !on[m] { on[n] = true }
        rule ClearFirst when on[1] { on[1] = false }
        rule ClearSecond when on[2] { on[2] = false }
        rule Never when on[1] && on[2] {}",
    );
    assert_eq!((&result["states"], &result["never_fired"]), (&json!(2), &json!(["Never"])));
}

#[test]
fn a_goal_of_one_node_is_not_met_by_another() {
    // Every state is one class. Whoever holds the token keeps it, so the other never gets it.
    let model = "index N = 2 var token: N init { token = any N } rule Idle {} progress holds(n: N) = token == n";
    let result = Workspace::with_model(model).json("explore model.cxl --symmetry --deadlock");
    assert_eq!(result["violation"]["lost"], json!([{ "kind": "progress", "name": "holds(2)" }]));
    let passing = Workspace::with_model(&model.replace("Idle {}", "Pass(n: N) when n != token { token = n }"));
    let result = passing.json("explore model.cxl --symmetry --deadlock");
    assert_eq!((&result["verdict"], &result["states"]), (&json!("proved"), &json!(1)));
}

#[test]
fn the_papers_model_is_symmetric_and_its_traces_replay() {
    let workspace = Workspace::new();
    let result = workspace.json("explore builtin:paper-rules --symmetry");
    assert_eq!(result["symmetry"]["reduced"], json!(["Device"]));
    assert_eq!(result["never_fired"], json!(["ISDSnpInv", "ISDIData", "HostMBData"]));
    let relaxed = "builtin:early-snoops --relax snoop_pushes_go";
    workspace.run(&format!("explore {relaxed} --symmetry --save-trace run.json")).exits(1).says("after 10 steps");
    workspace.run(&format!("replay {relaxed} --trace run.json")).exits(1).says("swmr");
}

#[test]
fn reduction_changes_no_verdict_and_no_trace_length() {
    let mut reductions = 0;
    for seed in 0..40 {
        let workspace = Workspace::with_model(&RandomModel::new(seed).to_string().replace("Node = 2", "Node = 3"));
        let flags = if seed % 2 == 0 { "--deadlock" } else { "" };
        let [plain, result] =
            ["", "--symmetry"].map(|more| workspace.json(&format!("explore model.cxl {flags} {more}")));
        let essence = |result: &Value| (result["verdict"].clone(), result["trace"]["steps"].as_array().map(Vec::len));
        assert_eq!(essence(&plain), essence(&result), "seed {seed}");
        if plain["verdict"] == "proved" {
            assert_eq!([&plain["never_fired"], &plain["depth"]], [&result["never_fired"], &result["depth"]], "{seed}");
        }
        reductions += usize::from(result["symmetry"]["reduced"] == json!(["Node"]));
    }
    assert!((5..40).contains(&reductions), "{reductions} models were reduced");
}
