//! `restrictions`: known answers, and each way to a verdict.

use crate::common::Workspace;
use serde_json::{Value, json};

fn rows(result: &Value) -> &[Value] {
    result["restrictions"].as_array().unwrap()
}

fn steps(row: &Value) -> usize {
    row["trace"]["steps"].as_array().unwrap().len()
}

fn analyse(model: &str, flags: &str) -> Value {
    Workspace::with_model(model).json(&format!("restrictions model.cxl {flags}"))
}

#[test]
fn the_papers_model_needs_two_single_uses() {
    let result = Workspace::new().run("restrictions builtin:paper-rules --json").exits(0).json();
    let needed = rows(&result).iter().filter(|row| row["verdict"] == "needed" && !row["rule"].is_null());
    let mut needed: Vec<_> = needed.map(|row| (steps(row), row["rule"].as_str().unwrap())).collect();
    needed.sort_unstable();
    assert_eq!(needed, [(8, "HostSharedRdOwnSelf"), (15, "HostShared_CleanEvictNoData_Last")]);
    let whole = &rows(&result)[0];
    assert_eq!([&whole["name"], &whole["verdict"]], ["snoop_pushes_go", "redundant"]);
    assert_eq!((&whole["states"], &whole["changes_reachable"]), (&json!(1291), &json!(true)));
}

#[test]
fn early_snoops_need_snoop_pushes_go() {
    let result = Workspace::new().json("restrictions builtin:early-snoops --only snoop_pushes_go");
    assert_eq!((&rows(&result)[0]["verdict"], steps(&rows(&result)[0])), (&json!("needed"), 10));
}

#[test]
fn uses_can_be_redundant_alone_and_needed_together() {
    let model = "var a: bool var b: bool var open: bool
        restriction gate() = open
        rule A when gate() { a = true }
        rule B when gate() { b = true }
        property apart = !(a && b)";
    let result = analyse(model, "");
    let verdicts: Vec<_> = rows(&result).iter().map(|row| &row["verdict"]).collect();
    assert_eq!(verdicts, ["needed", "redundant", "redundant"]);
}

#[test]
fn states_are_compared_over_one_slice() {
    // Without the restriction nothing reads `ready`, and the smaller slice has fewer states.
    let model = |before: &str| {
        format!(
            "var ready: bool var done: bool keep done
            restriction wait() = ready
            rule Prepare {{ ready = true }}
            rule Finish when wait() {{ {before} done = true }}"
        )
    };
    assert_eq!(rows(&analyse(&model(""), ""))[0]["changes_reachable"], true);
    assert_eq!(rows(&analyse(&model("ready = true"), ""))[0]["changes_reachable"], false);
}

#[test]
fn a_search_that_is_cut_short_leaves_the_verdict_to_induction() {
    let model = "var x: 0..20 var y: 0..20
        restriction slow() = x < 15
        restriction behind() = y < x
        rule X when x < 19 && slow() { x = x + 1 }
        rule Y when y < 20 && behind() { y = y + 1 }
        property p = y < 20\n";
    for (helper, proof) in [("", "infer"), ("invariant i = x < 20", "matrix")] {
        let result = analyse(&format!("{model}{helper}"), "--max-states 5");
        let (slow, behind) = (&rows(&result)[0], &rows(&result)[2]);
        assert_eq!([&slow["verdict"], &slow["proof"]], ["redundant", proof]);
        assert_eq!((&behind["verdict"], steps(behind)), (&json!("needed"), 20));
    }
}

#[test]
fn a_model_that_is_wrong_as_it_is_needs_nothing() {
    let model = "var x: bool restriction r() = !x rule R when r() { x = true } property p = !x";
    let result = Workspace::with_model(model).run("restrictions model.cxl --json").exits(1).json();
    assert_eq!((steps(&result["original"]), rows(&result).len()), (1, 0));
}
